"""Loads as the solver sees them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from puck_pf.case.steps import Control
from puck_pf.physics import Floats


class Load(NamedTuple):
    """The state to solve for.

    Attributes:
        control: Whether `level` is a force or a grip displacement.
        level: The load of largest magnitude, with its sign.
        reversal: The largest load of the other sign that the latches see, as a share of `level`.
    """

    control: Control
    level: float
    reversal: float = 0.0

    def displacement(self, stiffness: float) -> float:
        return self.level / stiffness if self.control == "force" else self.level


@dataclass(frozen=True)
class Cycles:
    """Kinds of cycle, each between `level` and `r · level`, and how many there are of each."""

    level: Floats
    r: Floats
    count: Floats

    @classmethod
    def constant(cls, level: float, r: float, count: float) -> "Cycles":
        return cls(np.array([level]), np.array([r]), np.array([float(count)]))

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, rows: slice) -> "Cycles":
        return Cycles(self.level[rows], self.r[rows], self.count[rows])

    @cached_property
    def total(self) -> float:
        return float(self.count.sum())

    @cached_property
    def peak(self) -> float:
        """The level of largest magnitude."""
        return float(self.level[np.argmax(np.abs(self.level))])

    def envelope(self, control: Control) -> Load:
        """The load that bounds every one of these cycles."""
        return Load(control, self.peak, self.reversal)

    @cached_property
    def reversal(self) -> float:
        """The largest load of the other sign, as a share of the peak."""
        extremes = np.concatenate([self.level, self.r * self.level]) / self.peak
        return max(0.0, -float(extremes.min()))

    @cached_property
    def merged(self) -> "Cycles":
        """The same cycles with each kind once, and their order lost."""
        kinds, index = np.unique(np.column_stack([self.level, self.r]), axis=0, return_inverse=True)
        return Cycles(kinds[:, 0], kinds[:, 1], np.bincount(index.ravel(), self.count))
