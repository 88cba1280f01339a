"""The commands that run many cases."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from puck_pf.cli.calibrate import Columns, Decimal, Layup, Magnitudes, Where, conditions, roles
from puck_pf.cli.console import (
    CaseFile,
    Changes,
    Overwrite,
    Quiet,
    announcer,
    complain,
    read_case,
    say,
    warn,
)

LIST_OPTIONS = ("--levels", "--R", "--fit-R")

Folder = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="DIR", help="The study's folder; it goes on from there."
    ),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", min=1, help="Cases side by side [one for each core].")
]


def paper(
    output: Folder,
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...", help="D1 D2 D2b D3 D4 D5 D6 D6b D7 S1 convergence [all]."
        ),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Meshes twice as coarse.")] = False,
    formulation: Annotated[
        str, typer.Option(help="convergent, literal or cohesive.")
    ] = "convergent",
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if a check fails.")] = False,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Run the paper's studies, and compare with its tables."""
    from puck_pf.studies.paper.programme import run_paper

    tell = announcer(quiet)
    outcomes = run_paper(
        output,
        studies or (),
        quick=quick,
        formulation=formulation,
        jobs=jobs,
        overwrite=overwrite,
        announce=tell,
    )
    failures = [
        f"{name}: {words}" for name, outcome in outcomes.items() for words in outcome.failures
    ]
    warn(failures)
    if not quiet:
        say(f"Report: {output / 'report.html'}")
    if check and failures:
        complain(f"error: {len(failures)} check(s) failed")
        raise typer.Exit(1)


def validate(
    output: Folder,
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            help="closed-forms open-holes thick-blocks hole-sizes plain-laminates angle-plies "
            "fatigue [all].",
        ),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer cases, on coarser meshes.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 if a target is missed.")
    ] = False,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Compare the cohesive formulation's laminates with tests and closed forms."""
    from puck_pf.studies.validation.programme import run_validation

    found = run_validation(
        output,
        studies or (),
        quick=quick,
        jobs=jobs,
        overwrite=overwrite,
        announce=announcer(quiet),
    )
    missed = [f"{name}: {words}" for name, each in found.items() for words in each.missed]
    warn(missed)
    if not quiet:
        for name, findings in found.items():
            say(f"\n{name}", *(table.to_text() for table in findings.tables))
        say(f"\nReport: {output / 'report.html'}")
    if check and missed:
        complain(f"error: {len(missed)} target(s) missed")
        raise typer.Exit(1)


def sn(
    case_file: CaseFile,
    output: Folder,
    levels: Annotated[list[float], typer.Option(help="Shares of the static peak: 0.8 0.7 0.6.")],
    ratios: Annotated[
        list[float] | None, typer.Option("--R", help="Load ratios: 0.1 -1 [the case's, or 0.1].")
    ] = None,
    cycles: Annotated[float | None, typer.Option(help="Of a run-out [the case's, or 1e7].")] = None,
    data: Annotated[Path | None, typer.Option(help="Tests to lay over the curve.")] = None,
    columns: Columns = None,
    decimal: Decimal = None,
    magnitudes: Magnitudes = False,
    where: Where = None,
    layup: Layup = None,
    changes: Changes = None,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Compute an S-N curve at shares of the static peak."""
    case = read_case(case_file, changes)
    from puck_pf.calibration.coupon_tests import read_tests
    from puck_pf.studies.sn import sn_curve

    only_R = ratios[0] if ratios and len(ratios) == 1 else None
    read = partial(read_tests, magnitudes=magnitudes, where=conditions(where), layup=layup)
    tests = read(data, roles(columns), decimal, only_R) if data else ()
    curve = sn_curve(
        case,
        levels,
        output,
        R=ratios or (),
        cycles=cycles,
        tests=tests,
        jobs=jobs,
        overwrite=overwrite,
        announce=announcer(quiet),
    )
    warn(curve.warnings)
    if not quiet:
        say(*(f"Static peak in {name}: {peak:.5g} N" for name, peak in curve.peaks.items()))
        say(curve.table().to_text(), f"Report: {output / 'report.html'}")


def envelope(
    case_file: CaseFile,
    output: Folder,
    plane: Annotated[
        str, typer.Option(help="The two stresses that are swept, of x, y and xy (the shear).")
    ] = "x,y",
    directions: Annotated[int, typer.Option(help="How many runs; a multiple of 4.")] = 24,
    changes: Changes = None,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Compute first-ply and final failure all around a plane of stress."""
    case = read_case(case_file, changes)
    from puck_pf.studies.envelope import failure_envelope

    found = failure_envelope(
        case,
        output,
        plane=plane,
        directions=directions,
        jobs=jobs,
        overwrite=overwrite,
        announce=announcer(quiet),
    )
    warn(found.warnings)
    if not quiet:
        say(found.table().to_text(), f"Report: {output / 'report.html'}")


COMMANDS = (paper, validate, sn, envelope)
