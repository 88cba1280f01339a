"""Run the chosen studies, and write their report and tables."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from puck_pf.batch.batch import Batch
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
    needs = {name: study.cases(setup) for name, study in STUDIES.items() if name in wanted}
    cases = dict(named for need in needs.values() for named in need.values())

    batch = Batch(Path(output), jobs, overwrite, announce)
    with batch.opened():
        results = batch.run(dict(sorted(cases.items(), key=lambda item: -_cost(item[1]))))
        by_study = {
            study: {key: results[name] for key, (name, _) in need.items()}
            for study, need in needs.items()
        }
        return from_root(batch.comm, lambda: _write(batch, setup, by_study))


def _cost(case: Case) -> float:
    """A rough guess, so that long cases start first and no core waits for them at the end."""
    h = case.specimen.element_size or (0.1 if case.specimen.is_notched else None)
    return (10 if case.specimen.angle == 0 else 1) * (1 + case.is_cyclic) / h**2 if h else 0.0


def _write(
    batch: Batch, setup: Setup, by_study: dict[str, dict[object, Result]]
) -> dict[str, Outcome]:
    folder, outcomes, sections = batch.folder, {}, []
    is_the_paper_s = Model.from_dict({"formulation": setup.formulation}).reads_length
    for name, results in by_study.items():
        batch.stop_if_signalled()
        findings = STUDIES[name].evaluate(results)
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
        *batch.warnings,
    ]
    if setup.quick:
        warnings.insert(0, "This is the quick programme: its meshes are at least twice as coarse.")
    warnings += [f"{name}: {words}." for name, o in outcomes.items() for words in o.failures]
    write_document(folder / REPORT, "The paper's programme", lead, warnings, sections)
    return outcomes
