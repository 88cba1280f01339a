"""What every comparison of the validation has in common."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from puck_pf.case import Case
from puck_pf.report.document import Table
from puck_pf.results.result import Result

TO_FAILURE = 1e15  # a force that nothing carries


@dataclass
class Findings:
    """What a study found. `targets` says of each claim whether it holds; an aim is only reported."""

    paragraphs: list[str]
    tables: list[Table]
    targets: dict[str, bool] = field(default_factory=dict)
    figures: list[tuple[Figure, str]] = field(default_factory=list)

    @property
    def missed(self) -> list[str]:
        return [f"it is not so that {claim}" for claim, holds in self.targets.items() if not holds]


class Study(NamedTuple):
    """`cases` takes whether to be quick, and a folder for any mesh. `evaluate` gets their results."""

    title: str
    cases: Callable[[bool, Path], dict[str, Case]]
    evaluate: Callable[[Mapping[str, Result], bool], Findings]


def figures(name: str) -> dict[str, Any]:
    """The test results in one of this folder's files."""
    return tomllib.loads((Path(__file__).parent / f"{name}.toml").read_text(encoding="utf-8"))


def cohesive_case(card: str | dict, specimen: dict, *steps: dict) -> Case:
    """With no steps, it is pulled until it breaks."""
    return Case.from_dict(
        {
            "material": card,
            "specimen": specimen,
            "step": steps or [ramp(1)],
            "model": {"formulation": "cohesive"},
            "output": {"frames": "last"},
        }
    )


def ramp(sign: float, **keys: Any) -> dict[str, Any]:
    """A step that ends when the specimen breaks, in tension (+1) or compression (−1)."""
    return {"kind": "static", "force": TO_FAILURE if sign > 0 else -TO_FAILURE, **keys}


def load_name(sign: float) -> str:
    """The load that a stress of this sign stands for."""
    return "tension" if sign > 0 else "compression"


def percent(ours: float, theirs: float) -> str:
    """How far the first is from the second."""
    return f"{ours / theirs - 1:+.1%}".replace("%", " %")
