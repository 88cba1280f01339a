"""The mesh with its grips and fibres, so that a mistake shows before a run."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from puck_pf.case import Specimen
from puck_pf.part import Part
from puck_pf.report.document import Picture, new_figure
from puck_pf.report.narrative import specimen_name


def draw_setup(part: Part, specimen: Specimen, path: Path) -> None:
    """Write the picture as a PNG file."""
    mesh, grips = part.mesh, part.grips
    figure = new_figure(8, 7.5)
    ax = figure.subplots()
    lines = min(0.5, 30 / np.sqrt(len(mesh.cells)))
    ax.add_collection(
        PolyCollection(list(mesh.points[mesh.cells]), fc="#eef1f5", ec="#566070", lw=lines)
    )

    ax.add_collection(LineCollection(list(mesh.outline()), color="black", linewidth=1.2))

    along, across = "xy"[grips.axis], "xy"[1 - grips.axis]
    groups = (
        (grips.loaded, "o", "tab:red", f"loaded along {along}"),
        (grips.held[grips.axis], "s", "tab:blue", f"held along {along}"),
        (grips.held[1 - grips.axis], "x", "black", f"held along {across}"),
    )
    for nodes, marker, colour, label in groups:
        ax.plot(*mesh.points[nodes].T, marker, color=colour, markersize=4, label=label)

    size, centre = mesh.extent.max(), mesh.points.min(axis=0) + mesh.extent / 2
    grip = mesh.points[grips.loaded].mean(axis=0)
    ax.arrow(
        *grip,
        *(0.07 * size * grips.sense * np.eye(2)[grips.axis]),
        width=size / 200,
        color="tab:red",
    )
    for index, angle in enumerate(specimen.angles):
        ends = centre + np.outer([-0.2, 0.2], specimen.unit_vector(angle)) * size
        colour = f"C{(2, 1, 4, 5, 6, 8, 9)[index % 7]}"
        ax.plot(*ends.T, color=colour, linewidth=2.5, label=f"fibres at {angle:g}°")

    ax.set(aspect="equal", xlabel="x, mm", ylabel="y, mm")
    ax.set_title(f"{specimen_name(specimen)}: {len(mesh.cells):,} cells", parse_math=False)
    figure.legend(loc="outside right upper")
    Picture.save(figure, path, "")
