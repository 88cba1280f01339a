"""The cycles that a step applies."""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from puck_pf.case.steps import Step, other_extreme


@dataclass(frozen=True)
class Programme:
    """Rows of `count` cycles between `level` and `r · level`, all repeated `repeats` times.

    Attributes:
        ordered: The rows follow each other in time. Counted cycles have no order.
        notes: What a user should know of how they were read.
    """

    level: NDArray[np.float64]
    r: NDArray[np.float64]
    count: NDArray[np.float64]
    repeats: int = 1
    ordered: bool = True
    notes: tuple[str, ...] = ()

    def fingerprint(self) -> str:
        return hashlib.sha256(np.array([self.level, self.r, self.count]).tobytes()).hexdigest()


def read_programme(step: Step) -> Programme | None:
    """The cycles of a step; None for a static one."""
    if step.kind == "static":
        return None
    row = step.level, other_extreme(step.level, step.R), step.cycles
    level, r, count = np.array([row], float).T
    return Programme(level, r, count)
