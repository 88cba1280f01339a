"""What one channel of one ply remembers in each cell: the latch, the history H and κ."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from puck_pf.case import Material
from puck_pf.physics import Floats, fatigue, puck
from puck_pf.physics.elasticity import driving_energy
from puck_pf.physics.loading import Cycles

OPENS_AT = 1 - 1e-9  # equal cells open together, in spite of round-off
_BATCH = 50_000  # cells times kinds of cycle in one go: small enough for the cache


class Memory(NamedTuple):
    """The arrays are never changed in place, so keeping a reference keeps a state."""

    latch: NDArray[np.bool_]
    history: Floats
    kappa: Floats


class CellState:
    """A channel's trial and accepted memory, under the stress of a unit grip displacement.

    Methods take the grip displacement U, with its sign, and scale that stress.
    """

    def __init__(self, channel: str, material: Material, cells: int, signed_reversal: bool) -> None:
        self.channel = channel
        self.constants = material.channel(channel)
        self._material = material
        self._signed_reversal = signed_reversal
        self.accepted = Memory(np.zeros(cells, bool), np.zeros(cells), np.zeros(cells))
        self.revert()
        self.set_unit_response(np.zeros((cells, 3)), np.zeros((cells, 3)))

    def accept(self) -> None:
        self.accepted = self.trial

    def revert(self) -> None:
        self.trial = self.accepted
        self.chi = fatigue.resistance(self.trial.kappa, self.constants)

    def set_unit_response(self, strain: Floats, stress: Floats) -> None:
        """Take the mean strain and undegraded stress for U = 1."""
        self._stress = stress
        self._energy = self.constants.zeta * driving_energy(self.channel, strain, stress)
        self._efforts: dict[bool, Floats] = {}

    def effort(self, U: float, reversal: float = 0.0) -> Floats:
        """The larger effort at U and at −reversal · U."""
        effort = abs(U) * self._unit_effort(U > 0)
        if reversal:
            effort = np.maximum(effort, reversal * abs(U) * self._unit_effort(U <= 0))
        return effort

    def _unit_effort(self, tension: bool) -> Floats:
        if tension not in self._efforts:
            stress = self._stress if tension else -self._stress
            self._efforts[tension] = puck.effort(self.channel, stress, self._material)
        return self._efforts[tension]

    def load(self, U: float, reversal: float) -> None:
        """Open latches, and raise H above its accepted value, not above that of earlier passes."""
        latch = self.trial.latch | (self.effort(U, reversal) >= OPENS_AT * self.chi)
        history = np.maximum(self.accepted.history, np.where(latch, U**2 * self._energy, 0))
        self.trial = Memory(latch, history, self.trial.kappa)

    def accumulate(self, rate: Floats, cycles: float) -> None:
        self.trial = self.trial._replace(kappa=self.accepted.kappa + cycles * rate)
        self.chi = fatigue.resistance(self.trial.kappa, self.constants)

    def driver(self, U: float | Floats, r: float | Floats) -> Floats:
        """F̂ of a cycle between U and r U; columns of U and r give a row for each cycle."""
        size, tension = np.abs(U), np.asarray(U) > 0
        if np.all(tension) and np.all(r >= 0):  # spares the efforts of the other sign
            effort = opposite = size * self._unit_effort(True)
        else:
            pulled, pushed = self._unit_effort(True), self._unit_effort(False)
            effort = size * np.where(tension, pulled, pushed)
            opposite = size * np.where(tension, pushed, pulled)
        return fatigue.driver(
            effort, opposite, r, self.constants.beta_mean, signed_reversal=self._signed_reversal
        )

    def rate(self, cycles: Cycles, U: float) -> Floats:
        """The mean dκ/dN over `cycles`, whose peak is at the displacement U."""
        kinds = cycles.merged
        total = np.zeros(len(self.chi))
        size = max(1, _BATCH // max(1, len(total)))
        for start in range(0, len(kinds), size):
            batch = kinds[start : start + size]
            driver = self.driver((batch.level * (U / cycles.peak))[:, None], batch.r[:, None])
            total += batch.count @ fatigue.rate(driver, self.constants)
        return total / cycles.total

    def latch_limit(self, sign: float, reversal: float) -> float:
        """The |U| at which the next latch opens."""
        exposure = (self.effort(sign, reversal) / self.chi)[~self.trial.latch].max(initial=0)
        return 1 / exposure if exposure else np.inf

    def history_limit(self) -> float:
        """The |U| at which H starts to rise in an open cell."""
        driven = self.trial.latch & (self._energy > 0)
        return float(
            np.sqrt((self.trial.history[driven] / self._energy[driven]).min(initial=np.inf))
        )

    def cycles_to_latch(self, U: float, reversal: float, rate: Floats) -> float:
        """The cycles until the next latch opens, if the stress stands still."""
        latch, _, kappa = self.trial
        cycles = fatigue.cycles_to_latch(self.effort(U, reversal), rate, self.constants, kappa)
        return float(cycles[~latch].min(initial=np.inf))

    def cycles_to_weakening(self, rate: Floats) -> float:
        """The cycles until χ falls anywhere."""
        tiring = (rate > 0) & (self.chi > fatigue.CHI_MIN)
        left = np.maximum(self.constants.kappa_T - self.trial.kappa[tiring], 0)
        with np.errstate(over="ignore"):
            return float((left / rate[tiring]).min(initial=np.inf))
