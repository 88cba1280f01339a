"""Run the chosen studies, and write their report and tables."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from itertools import product, starmap
from pathlib import Path
from typing import Any, NamedTuple

from puck_pf.batch.batch import Batch
from puck_pf.batch.stored import StoredStudy, old_envelope_warnings
from puck_pf.case import Case, Model
from puck_pf.parallel import from_root
from puck_pf.report.document import Picture, Section, Table, write_document
from puck_pf.results.folder import REPORT
from puck_pf.results.result import Result
from puck_pf.studies.choice import chosen
from puck_pf.studies.paper import convergence, coupons, one_element, open_hole
from puck_pf.studies.paper.cases import Setup
from puck_pf.studies.paper.findings import Comparison, compare, comparison_table

_ALL = one_element.STUDIES | coupons.STUDIES | open_hole.STUDIES | convergence.STUDIES
STUDIES = {name: _ALL[name] for name in sorted(_ALL)}


class Outcome(NamedTuple):
    """A study's values beside the paper's, and whether each of its mechanisms holds."""

    comparisons: list[Comparison]
    mechanisms: dict[str, bool]

    @property
    def failures(self) -> list[str]:
        """Each check and mechanism that does not hold."""
        rows = (row for row in self.comparisons if row.holds is False)
        return [f"{row.case}, {row.quantity} = {row.ours} is {row.check}" for row in rows] + [
            f"it is not so that {claim}" for claim, holds in self.mechanisms.items() if not holds
        ]


def run_paper(
    output: str | Path,
    studies: Sequence[str] = (),
    *,
    quick: bool = False,
    formulation: str = "convergent",
    jobs: int | None = None,
    overwrite: bool = False,
    announce: Callable[[str], None] = lambda line: None,
) -> dict[str, Outcome]:
    """Run `studies`, or all of them, going on from the cases that `output` already holds."""
    wanted = chosen(studies, STUDIES)
    setup = Setup(Model.from_dict({"formulation": formulation}).formulation, quick)
    cases = _cases(wanted, setup)

    batch = Batch(Path(output), jobs, overwrite, announce)
    with batch.opened():
        results = batch.run(dict(sorted(cases.items(), key=lambda item: -_cost(item[1]))))

        def write() -> dict[str, Outcome]:
            batch.stored.write_record("paper", studies=wanted, **asdict(setup))
            return _write(batch.folder, setup, wanted, results, batch.stop_if_signalled)

        return from_root(batch.comm, write)


def redraw(stored: StoredStudy, record: dict[str, Any]) -> list[str]:
    """Write a stored programme's files again, and return the checks that failed."""
    setup, wanted = Setup(record["formulation"], record["quick"]), record["studies"]
    results = stored.results(_cases(wanted, setup))
    outcomes = _write(stored.folder, setup, wanted, results, lambda: None)
    return [f"{name}: {words}" for name, outcome in outcomes.items() for words in outcome.failures]


def old_record(stored: StoredStudy) -> dict[str, Any] | None:
    """What a folder of release 1.0.0 tells of its programme; None if no study has ended in it.

    The names of the runs hold their formulation and their cells' size. If the folder has seen
    several programmes, that with the most studies is taken.
    """
    ended = [name for name in STUDIES if (stored.folder / "tables" / f"{name}.csv").is_file()]
    found = {
        setup: [name for name in ended if all(map(stored.has_run, _cases([name], setup)))]
        for setup in starmap(Setup, product(("convergent", "literal"), (False, True)))
    }
    best = max(found, key=lambda setup: len(found[setup]))
    return {"command": "paper", "studies": found[best], **asdict(best)} if found[best] else None


def _cases(studies: Sequence[str], setup: Setup) -> dict[str, Case]:
    """By the name of its run, each case that these studies need."""
    return dict(named for study in studies for named in STUDIES[study].cases(setup).values())


def _cost(case: Case) -> float:
    """A rough guess, so that long cases start first and no core waits for them at the end."""
    h = case.specimen.element_size or (0.1 if case.specimen.is_notched else None)
    return (10 if case.specimen.angle == 0 else 1) * (1 + case.is_cyclic) / h**2 if h else 0.0


def _write(
    folder: Path,
    setup: Setup,
    wanted: Sequence[str],
    results: dict[str, Result],
    stop_if_signalled: Callable[[], None],
) -> dict[str, Outcome]:
    outcomes, sections = {}, []
    is_the_paper_s = Model.from_dict({"formulation": setup.formulation}).reads_length
    for name in wanted:
        stop_if_signalled()
        needs = STUDIES[name].cases(setup)
        findings = STUDIES[name].evaluate({key: results[run] for key, (run, _) in needs.items()})
        # Tolerances are for the default programme. One element is the same in all of the paper's.
        checked = setup == Setup() or (name in one_element.STUDIES and is_the_paper_s)
        outcomes[name] = Outcome(compare(name, findings, checked=checked), findings.mechanisms)
        tables = [comparison_table(outcomes[name].comparisons)]
        tables[0].write_csv(folder / "tables" / f"{name}.csv")
        if findings.mechanisms:
            rows = [
                (claim, "yes" if holds else "NO") for claim, holds in findings.mechanisms.items()
            ]
            tables.insert(0, Table(("mechanism", "holds"), rows))
        pictures = [
            Picture.save(figure, folder / "figures" / f"{name}-{number}.png", caption)
            for number, (figure, caption) in enumerate(findings.figures, start=1)
        ]
        sections.append(
            Section(f"{name}. {STUDIES[name].title}", findings.paragraphs, tables, pictures)
        )

    lead = [
        f"Our values beside the paper's, in the {setup.formulation} formulation. The one-element "
        "tables follow from its equations; several coupon values do not, and nothing was tuned to "
        "meet them. The folder cases/ holds each case as a file to copy and change."
    ]
    warnings = [
        "Every life here comes from a demonstration set of fatigue constants, fitted to no test.",
        "Strength at the slit is too high, which is unsafe: Griffith's load is not recovered."
        if is_the_paper_s
        else "These are not the paper's equations, so its values are shown and not checked.",
        *old_envelope_warnings(results),
    ]
    if setup.quick:
        warnings.insert(0, "This is the quick programme: its meshes are at least twice as coarse.")
    warnings += [f"{name}: {words}." for name, o in outcomes.items() for words in o.failures]
    write_document(folder / REPORT, "The paper's programme", lead, warnings, sections)
    return outcomes
