"""Run the chosen comparisons, and write their report and tables."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from puck_pf.batch.batch import Batch
from puck_pf.batch.stored import StoredStudy, old_envelope_warnings
from puck_pf.case import Case
from puck_pf.parallel import from_root
from puck_pf.report.document import Picture, Section, Table, write_document
from puck_pf.results.folder import REPORT
from puck_pf.results.result import Result
from puck_pf.studies.choice import chosen
from puck_pf.studies.validation import closed_forms, notched, unnotched
from puck_pf.studies.validation.study import Findings

STUDIES = notched.STUDIES | unnotched.STUDIES | closed_forms.STUDIES


def run_validation(
    output: str | Path,
    studies: Sequence[str] = (),
    *,
    quick: bool = False,
    jobs: int | None = None,
    overwrite: bool = False,
    announce: Callable[[str], None] = lambda line: None,
) -> dict[str, Findings]:
    """Run `studies`, or all of them, going on from the cases that `output` already holds."""
    wanted = chosen(studies, STUDIES)
    batch = Batch(Path(output), jobs, overwrite, announce)
    with batch.opened():
        cases: dict[str, Case] = {}
        for name in wanted:
            cases |= from_root(
                batch.comm, partial(STUDIES[name].cases, quick, batch.folder / "cases")
            )
        results = batch.run(cases)

        def write() -> dict[str, Findings]:
            batch.stored.write_record("validate", studies=wanted, quick=quick, runs=list(results))
            return _write(batch.folder, wanted, results, quick, batch.stop_if_signalled)

        return from_root(batch.comm, write)


def redraw(stored: StoredStudy, record: dict[str, Any]) -> list[str]:
    """Write a stored validation's files again, and return the targets that it missed."""
    results = stored.results(record["runs"])
    found = _write(stored.folder, record["studies"], results, record["quick"], lambda: None)
    return [f"{name}: {words}" for name, each in found.items() for words in each.missed]


def _write(
    folder: Path,
    wanted: Sequence[str],
    results: Mapping[str, Result],
    quick: bool,
    stop_if_signalled: Callable[[], None],
) -> dict[str, Findings]:
    found, sections = {}, []
    for name in wanted:
        stop_if_signalled()
        findings = found[name] = STUDIES[name].evaluate(results, quick)
        for number, table in enumerate(findings.tables, start=1):
            table.write_csv(folder / "tables" / f"{name}-{number}.csv")
        pictures = [
            Picture.save(figure, folder / "figures" / f"{name}-{number}.png", caption)
            for number, (figure, caption) in enumerate(findings.figures, start=1)
        ]
        findings.figures = []  # they are drawn, and need not go to the other ranks
        rows = [(claim, "yes" if holds else "NO") for claim, holds in findings.targets.items()]
        tables = findings.tables + [Table(("target", "met"), rows)] * bool(rows)
        sections.append(Section(STUDIES[name].title, findings.paragraphs, tables, pictures))

    lead = [
        "Laminates in the cohesive formulation, from their plies' data alone. Stresses are gross. "
        "Nothing was tuned to these tests, but the interfaces' default toughness was chosen with the "
        "open-hole tests in view. The folder cases/ holds each case as a file to copy and change."
    ]
    warnings = [f"{name}: {words}." for name, each in found.items() for words in each.missed]
    if quick:
        warnings.insert(0, "This is the quick programme: its meshes are too coarse to rely on.")
    write_document(
        folder / REPORT, "Validation", lead, warnings + old_envelope_warnings(results), sections
    )
    return found
