"""Draws a stored run's phase fields with PyVista, as `python -m puck_pf.report.render DIR`.

It is a process of its own because VTK crashes where a machine's graphics libraries do not suit it.
"""

import sys
from pathlib import Path

from puck_pf.results.fields import Fields
from puck_pf.results.folder import ResultsFolder


def picture_names(fields: Fields) -> dict[str, str]:
    """The file name of each phase field's picture."""
    keys = (key for key in fields.nodal if key.startswith("phi_"))
    return {key: f"{key.replace('@', '_ply')}.png" for key in keys}


def render(folder: Path) -> None:
    """Write the pictures beside the results."""
    from puck_pf.results import pictures

    fields = ResultsFolder(folder).read_fields()
    for key, name in picture_names(fields).items():
        plotter = pictures.new_plotter(fields, off_screen=True)
        pictures.field(plotter, fields, key)
        plotter.screenshot(folder / name)
        plotter.close()


if __name__ == "__main__":
    render(Path(sys.argv[1]))
