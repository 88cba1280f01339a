"""The commands that run many cases, or fit to tests."""

from pathlib import Path
from typing import Annotated

import typer

from puck_pf.cli.console import (
    CaseFile,
    Changes,
    Overwrite,
    Quiet,
    announcer,
    complain,
    is_first,
    read_case,
    say,
    warn,
)
from puck_pf.errors import InputError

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
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="Name a column of the tests. Roles: max, min, stress, R, cycles, runout, failed, name.",
    ),
]
Decimal = Annotated[str | None, typer.Option(help="The tests' decimal mark, if it is ambiguous.")]
Magnitudes = Annotated[
    bool,
    typer.Option(
        "--magnitudes", help="The tests give compression without its minus sign; R tells the sign."
    ),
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
    tests = (
        read_tests(data, _roles(columns), decimal, only_R, magnitudes=magnitudes) if data else ()
    )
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


def calibrate(
    data: Annotated[Path, typer.Argument(metavar="DATA.csv", help="Tests of plain coupons.")],
    card: Annotated[
        str, typer.Option(help="The card, by name or path, for all that is not fitted.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="CARD.toml", help="The new card.")
    ],
    channel: Annotated[
        str, typer.Option(help="inter_fibre (90° coupons) or fibre (0°).")
    ] = "inter_fibre",
    fit_ratios: Annotated[
        list[float] | None, typer.Option("--fit-R", help="Fit to these R, and predict the others.")
    ] = None,
    ratio: Annotated[float | None, typer.Option("--R", help="For rows that give no R.")] = None,
    columns: Columns = None,
    decimal: Decimal = None,
    magnitudes: Magnitudes = False,
    overwrite: Overwrite = False,
) -> None:
    """Fit a channel's fatigue constants to tests, and write a card."""
    from puck_pf.calibration.calibrate import calibrate as fit
    from puck_pf.files.atomic import write_text
    from puck_pf.report.document import Picture, new_figure

    if not is_first():
        return
    if output.suffix.lower() != ".toml":
        raise InputError(f"-o {output}: the card's name must end in .toml")
    plot, table = (output.with_name(f"{output.stem}-fit.{suffix}") for suffix in ("png", "csv"))
    for path in (output, plot, table):
        if path.resolve() == data.resolve():
            raise InputError(f"{path} would replace the tests. Give the card another name.")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Pass --overwrite to replace it.")
    found = fit(
        data,
        card,
        channel,
        fit_R=fit_ratios or (),
        columns=_roles(columns),
        decimal=decimal,
        R=ratio,
        magnitudes=magnitudes,
    )

    lines = [f"{name:<28}{words}" for name, words in found.lines()]
    remarks = ("".join(filter(str.isprintable, line)) for line in lines + found.warnings)
    write_text(output, "".join(f"# {line}\n" for line in remarks) + "\n" + found.material.to_toml())
    found.table().write_csv(table)
    figure = new_figure(7.5, 4.5)
    found.plot(figure.subplots())
    Picture.save(figure, plot, "")
    warn(found.warnings)
    say(*lines, f"Wrote {output}, {plot} and {table}")


def _roles(columns: list[str] | None) -> dict[str, str]:
    for column in columns or ():
        if "=" not in column:
            raise InputError(f"--column {column}: write ROLE=NAME, as in cycles=Lastspiele")
    return {role.strip(): name for role, _, name in (c.partition("=") for c in columns or ())}


COMMANDS = (paper, sn, calibrate)
