"""A channel: one way in which the specimen can fail, with its damage and its fatigue."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from puck_pf.physics import Floats
from puck_pf.physics.cell_state import CellState
from puck_pf.solver.domain import Domain

Arrays = dict[str, np.ndarray]


class Reading(NamedTuple):
    """This rank's share of a channel's accepted state.

    Attributes:
        damage: The greatest, beyond any seed.
        chi: The least resistance.
        kappa: The greatest fatigue variable.
        coarsest: The size of the largest cell that a crack has grown into.
        dissipated: The energy that its cracks have taken, N mm.
        extent: The length of its cracks, or the area that has delaminated.
        crushed: 1 if it has fibres that broke in compression.
    """

    damage: float
    chi: float
    kappa: float
    coarsest: float
    dissipated: float
    extent: float
    crushed: float = 0.0


class Channel(ABC):
    """What the passes and the stepping may ask of any channel.

    Limits and readings are of this rank alone, though finding them may need all ranks.

    Attributes:
        kind: `fibre`, `inter_fibre` or `interface`.
        cells: Its latch, history and fatigue, on arrays.
        dissipated: The energy that its accepted damage has taken in each cell, N mm.
        slack: How many times the tolerance its damage may still move when the passes end.
    """

    kind: str
    cells: CellState
    dissipated: Floats
    slack = 1.0
    _domain: Domain

    def start(self) -> None:  # noqa: B027
        """Put in the damage that exists before any load."""

    def load(self, U: float, reversal: float) -> None:
        """Find what drives the damage at this displacement."""
        self.cells.load(U, reversal)

    @abstractmethod
    def solve(self) -> float | None:
        """Update the damage. Returns how far it moved at most, or None if it had no need to."""

    def shift(self, change: Floats) -> None:  # noqa: B027
        """Move the trial's damage by this much, as far as its bounds allow, as a better guess."""

    def ratchet(self) -> None:  # noqa: B027
        """Keep the trial's damage from healing in later passes, though the load should fall."""

    @abstractmethod
    def accept(self) -> None:
        """Make the trial the state that damage cannot go back behind."""

    @abstractmethod
    def revert(self) -> None:
        """Go back to the accepted state."""

    @property
    @abstractmethod
    def damage(self) -> Floats:
        """By node or by cell, between 0 and 1, beyond any seed."""

    @abstractmethod
    def elastic_limit(self, sign: float, reversal: float) -> float:
        """The |U| up to which the damage does not move."""

    @abstractmethod
    def sensitivity(self, U: float, reversal: float) -> Floats:
        """How much an error in each entry of the fatigue rate matters."""

    @abstractmethod
    def reading(self) -> Reading:
        """The figures for a row of the history."""

    @abstractmethod
    def arrays(self) -> tuple[Arrays, Arrays]:
        """The accepted state by node and by cell, for a checkpoint."""

    @abstractmethod
    def restore(self, arrays: Arrays) -> None:
        """Take up what `arrays` gave."""

    def cycles_at_rest(self, U: float, reversal: float, rate: Floats, *, settled: bool) -> float:
        """The cycles for which no latch opens, and no crack that exists loses resistance.

        `settled` says that the damage is in balance with the present load.
        """
        cells = self.cells
        rest = cells.cycles_to_latch(U, reversal, rate)
        if self._domain.any(cells.trial.latch.any() or cells.seeded.any()):
            rest = min(rest, cells.cycles_to_weakening(rate) if settled else 0.0)
        return rest

    def unused_options(self) -> set[str] | None:
        """The user's PETSc options that its solves never read; None if it has made no solve."""
        return None
