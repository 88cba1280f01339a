"""The command that draws a stored run again."""

from pathlib import Path
from typing import Annotated

import typer

from puck_pf.cli.console import is_first, say, warn


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")],
) -> None:
    """Redraw a run's plots and report."""
    from puck_pf.report.run_report import write_report
    from puck_pf.results.folder import ResultsFolder
    from puck_pf.results.result import load

    result, stored = load(folder), ResultsFolder(folder)
    if is_first():
        with stored.locked():
            warn(write_report(result).warnings)
        say(f"Report: {stored.report}")
