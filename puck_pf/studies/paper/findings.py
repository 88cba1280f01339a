"""What a study is, what it finds, and how that compares with the paper."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from puck_pf.physics import Floats
from puck_pf.report.document import Table
from puck_pf.results.result import Result
from puck_pf.studies.paper.cases import Named, Setup

Value = float | str | None
Results = Mapping[Any, Result]


@dataclass
class Findings:
    """Our values by case and quantity, the mechanisms that should hold, words and figures."""

    values: dict[str, dict[str, Any]] = field(default_factory=dict)
    mechanisms: dict[str, bool] = field(default_factory=dict)
    paragraphs: list[str] = field(default_factory=list)
    figures: list[tuple[Figure, str]] = field(default_factory=list)


class Study(NamedTuple):
    """`cases` names what it needs by keys of its own, under which `evaluate` gets the results."""

    title: str
    cases: Callable[[Setup], Mapping[Any, Named]]
    evaluate: Callable[[Results], Findings]


class Comparison(NamedTuple):
    """One of our values beside the paper's. `holds` is None where nothing is checked."""

    case: str
    quantity: str
    ours: Value
    paper: Value
    source: str | None
    check: str | None
    holds: bool | None

    @property
    def difference(self) -> float | None:
        """Ours over the paper's, less one, in per cent."""
        if (
            isinstance(self.ours, int | float)
            and isinstance(self.paper, int | float)
            and self.paper
        ):
            return round(100 * (self.ours / self.paper - 1), 2) + 0.0
        return None


@cache
def reference() -> dict[str, Any]:
    """The content of `values.toml`."""
    return tomllib.loads(Path(__file__).with_name("values.toml").read_text(encoding="utf-8"))


def compare(study: str, findings: Findings, *, checked: bool) -> list[Comparison]:
    """Lay the study's values beside the paper's; if `checked`, test those that have a tolerance."""
    known, rows = reference().get(study, {}), []
    for case, quantities in known.items():
        if (
            isinstance(quantities, dict)
            and quantities.keys() - findings.values.get(case, {}).keys()
        ):
            raise KeyError(f"values.toml has a quantity of {study}, {case} that is not computed")
    for case, quantities in findings.values.items():
        for quantity, ours in quantities.items():
            entry = known.get(case, {}).get(quantity, {})
            entry = entry if isinstance(entry, dict) else {"paper": entry}
            check = holds = None
            if checked and "within" in entry:
                target = entry["ours" if "ours" in entry else "paper"]
                against = f"our pinned {target:g}" if "ours" in entry else "the paper"
                holds = (
                    isinstance(ours, int | float)
                    and abs(ours / target - 1) <= entry["within"] / 100
                )
                check = f"{'within' if holds else 'NOT within'} {entry['within']:g} % of {against}"
            source = entry.get("source", known.get("source")) if "paper" in entry else None
            rows.append(Comparison(case, quantity, ours, entry.get("paper"), source, check, holds))
    return rows


def comparison_table(rows: list[Comparison]) -> Table:
    """The rows as they stand in the report and in its CSV files."""
    return Table(
        ("case", "quantity", "ours", "paper", "difference, %", "paper's source", "check"),
        [(r.case, r.quantity, r.ours, r.paper, r.difference, r.source, r.check) for r in rows],
    )


def crossing(x: Floats, y: Floats, level: float) -> float | None:
    """The x at which y first exceeds `level`, by linear interpolation; None if it never does."""
    if not (y > level).any():
        return None
    last = int(np.argmax(y > level))
    rows = slice(max(last - 1, 0), last + 1)
    return float(np.interp(level, y[rows], x[rows]))


def is_falling(values: list[Any]) -> bool:
    """Whether these are all numbers, each smaller than the one before."""
    return None not in values and bool(np.all(np.diff(values) < 0))
