"""What a channel remembers in each cell: the latch, the history H and the fatigue variable κ.

A channel is one way to fail, such as the fibres of one ply. Its latch opens, and stays open, once
its effort has reached its resistance χ. What H means is up to the formulation.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from puck_pf.case import Channel
from puck_pf.physics import Floats, fatigue
from puck_pf.physics.loading import Cycles

OPENS_AT = 1 - 1e-9  # equal cells open together, in spite of round-off
_BATCH = 50_000  # cells times kinds of cycle in one go: small enough for the cache


class Memory(NamedTuple):
    """The arrays are never changed in place, so keeping a reference keeps a state."""

    latch: NDArray[np.bool_]
    history: Floats
    kappa: Floats


class CellState(ABC):
    """A channel's trial and accepted memory, under the stress of a unit displacement.

    Methods take the displacement U, with its sign, and scale that stress. `reversal` is the load
    at a cycle's other extreme, if that has the other sign, as a share of U.

    Attributes:
        constants: The card's table for this channel.
        seeded: The cells in which a crack was put before any load. Their latches never open.
    """

    def __init__(self, constants: Channel, cells: int, signed_reversal: bool = True) -> None:
        self.constants = constants
        self.seeded = np.zeros(cells, bool)
        self._signed_reversal = signed_reversal
        self._efforts: dict[bool, Floats] = {}
        self.accepted = Memory(np.zeros(cells, bool), np.zeros(cells), np.zeros(cells))
        self.revert()

    @abstractmethod
    def _find_effort(self, sign: float) -> Floats:
        """The effort at U = ±1."""

    @abstractmethod
    def _mode(self, cell: int, sign: float) -> str:
        """The name of the way in which a cell would fail at U = ±1."""

    def _shear_share(self, sign: float) -> float | Floats:
        """The weight of the law in `constants.shear` at U = ±1: all, unless there is a σ2 too."""
        return 1.0

    @abstractmethod
    def load(self, U: float, reversal: float) -> None:
        """Bring the trial latch and history up to this load."""

    def shielding(self, U: float, reversal: float) -> float | Floats:
        """What the efforts are divided by before fatigue sees them."""
        return 1.0

    def accept(self) -> None:
        self.accepted = self.trial

    def revert(self) -> None:
        self.trial = self.accepted
        self.chi = fatigue.resistance(self.trial.kappa, self.constants)

    def arrays(self) -> dict[str, np.ndarray]:
        """The accepted state, for a checkpoint."""
        return self.accepted._asdict()

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        """Take up what `arrays` gave."""
        self.accepted = Memory(*(arrays[name] for name in Memory._fields))
        self.revert()

    def effort(self, U: float, reversal: float = 0.0) -> Floats:
        """The larger effort at U and at −reversal · U."""
        effort = abs(U) * self._unit_effort(U > 0)
        if reversal:
            effort = np.maximum(effort, reversal * abs(U) * self._unit_effort(U <= 0))
        return effort

    def _unit_effort(self, tension: bool) -> Floats:
        if tension not in self._efforts:
            self._efforts[tension] = self._find_effort(1.0 if tension else -1.0)
        return self._efforts[tension]

    def accumulate(self, rate: Floats, cycles: float) -> None:
        self.trial = self.trial._replace(kappa=self.accepted.kappa + cycles * rate)
        self.chi = fatigue.resistance(self.trial.kappa, self.constants)

    def driver(self, U: float | Floats, r: float | Floats) -> Floats:
        """F̂ of a cycle between U and r U; columns of U and r give a row for each cycle."""
        return self._driver(*self._extremes(U, r), r, self.constants)

    def _extremes(self, U: float | Floats, r: float | Floats) -> tuple[Floats, Floats]:
        """The efforts at U and, if any cycle passes through zero, at −U."""
        size, tension = np.abs(U), np.asarray(U) > 0
        if np.all(tension) and np.all(r >= 0):  # spares the efforts of the other sign
            effort = size * self._unit_effort(True)
            return effort, effort
        pulled, pushed = self._unit_effort(True), self._unit_effort(False)
        return size * np.where(tension, pulled, pushed), size * np.where(tension, pushed, pulled)

    def _driver(self, effort: Floats, opposite: Floats, r: float | Floats, law: Channel) -> Floats:
        return fatigue.driver(
            effort, opposite, r, law.beta_mean, signed_reversal=self._signed_reversal
        )

    def rate(self, cycles: Cycles, U: float) -> Floats:
        """The mean dκ/dN over `cycles`, whose peak is at the displacement U.

        If shear has a law of its own, each cycle's rate is the mean of the two laws', weighted by
        the share of shear at its extreme of larger effort.
        """
        kinds = cycles.merged
        scale = U / cycles.peak / self.shielding(U, cycles.reversal)
        total = np.zeros(len(self.chi))
        size = max(1, _BATCH // max(1, len(total)))
        law, in_shear = self.constants, self.constants.in_shear
        shares = (self._shear_share(1.0), self._shear_share(-1.0)) if law.shear else None
        for start in range(0, len(kinds), size):
            batch = kinds[start : start + size]
            level, r = batch.level[:, None] * scale, batch.r[:, None]
            efforts = self._extremes(level, r)
            rate = fatigue.rate(self._driver(*efforts, r, law), law)
            if shares is not None:
                at_extremes = np.where(level > 0, *shares), np.where(level < 0, *shares)
                share = fatigue.at_larger_effort(*efforts, r, at_extremes)
                sliding = fatigue.rate(self._driver(*efforts, r, in_shear), in_shear)
                rate = (1 - share) * rate + share * sliding
            total += batch.count @ rate
        return total / cycles.total

    def latch_limit(self, sign: float, reversal: float) -> float:
        """The |U| at which the next latch opens."""
        exposure = (self.effort(sign, reversal) / self.chi)[self._closed].max(initial=0)
        return 1 / exposure if exposure else np.inf

    def weakest(self, sign: float, reversal: float) -> tuple[float, int, str] | None:
        """The greatest F/χ at U = ±1 among the closed cells, that cell, and its mode of failure."""
        exposure = self.effort(sign, reversal) / self.chi * self._closed
        if not exposure.any():
            return None
        cell = int(exposure.argmax())
        is_ours = self.effort(sign)[cell] >= self.effort(sign, reversal)[cell]
        return exposure[cell], cell, self._mode(cell, sign if is_ours else -sign)

    def cycles_to_latch(self, U: float, reversal: float, rate: Floats) -> float:
        """The cycles until the next latch opens, if the stress stands still."""
        effort = self.effort(U, reversal)
        cycles = fatigue.cycles_to_latch(effort, rate, self.constants, self.trial.kappa)
        return float(cycles[self._closed].min(initial=np.inf))

    def cycles_to_weakening(self, rate: Floats) -> float:
        """The cycles until χ falls anywhere."""
        tiring = (rate > 0) & (self.chi > fatigue.CHI_MIN)
        left = np.maximum(self.constants.kappa_T - self.trial.kappa[tiring], 0)
        with np.errstate(over="ignore"):
            return float((left / rate[tiring]).min(initial=np.inf))

    def sensitivity(self, U: float, reversal: float, damage: Floats) -> Floats:
        """How much an error in each cell's κ matters, given its `damage` between 0 and 1.

        That is how fast it loses resistance, times a weight that is greatest where its latch is
        about to open, or where its crack is halfway.
        """
        exposure = np.minimum(self.effort(U, reversal) / self.chi, 1)
        weight = np.where(self._closed, exposure**8, 4 * damage * (1 - damage))
        return weight * self.constants.a / (self.trial.kappa + self.constants.kappa_T)

    @property
    def _closed(self) -> NDArray[np.bool_]:
        return ~(self.trial.latch | self.seeded)
