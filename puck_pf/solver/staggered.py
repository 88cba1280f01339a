"""Alternating minimization: latch and history, the phase fields, the displacement, and again."""

from collections.abc import Callable

import numpy as np

from puck_pf.case import Case
from puck_pf.errors import ConvergenceError
from puck_pf.physics import Floats
from puck_pf.physics.loading import Cycles, Load
from puck_pf.solver.displacement import Displacement
from puck_pf.solver.domain import Domain
from puck_pf.solver.ply import Ply
from puck_pf.solver.quadratic import Work

BROKEN = 1 / 20  # of the undamaged stiffness


class StaggeredSolver:
    """The specimen's state, as a trial that is either accepted or reverted.

    Between calls the displacement always belongs to the present damage. Every method is collective.

    Attributes:
        before_pass: Called on every rank before each pass. It may raise to abandon the trial.
    """

    def __init__(self, domain: Domain, case: Case) -> None:
        self.domain, self._settings = domain, case.solver
        self.work = Work()
        self.before_pass: Callable[[], None] = lambda: None
        self.plies = [Ply(domain, *ply, case, self.work) for ply in case.specimen.plies]
        self.channels = [channel for ply in self.plies for channel in ply.channels.values()]
        self.displacement = Displacement(domain, self.plies, case.solver, self.work)
        self.initial_stiffness = 0.0  # until `start`
        self.accept()

    def start(self) -> None:
        """Solve the undamaged specimen, unless that has been done."""
        if not self.initial_stiffness:
            self._solve_displacement()
            self.initial_stiffness = self.stiffness
            self.accept()

    @property
    def stiffness(self) -> float:
        """The secant stiffness K."""
        return self.displacement.stiffness

    @property
    def is_broken(self) -> bool:
        return self.stiffness < BROKEN * self.initial_stiffness

    def _solve_displacement(self) -> None:
        self.work.passes += 1
        self.displacement.solve()
        for ply in self.plies:
            ply.follow(self.displacement.u)

    def equilibrate(self, load: Load, stop_below: float = 0.0) -> bool:
        """Make passes at `load` until no φ moves, and return True.

        Returns False, in the middle of a snap, once K is under `stop_below` or the specimen is
        broken: further passes would open every latch.

        Raises:
            ConvergenceError: A solve failed, or the passes did not end. The trial must be reverted.
        """
        settings = self._settings
        if self.is_broken:
            return False
        for _ in range(settings.max_passes):
            self.before_pass()
            U = load.displacement(self.stiffness)
            for channel in self.channels:
                channel.cells.load(U, load.reversal)
            moves = [channel.field.solve() for channel in self.channels]
            if settings.reuse and all(move is None for move in moves):
                return True
            self._solve_displacement()
            if self.is_broken or self.stiffness < stop_below:
                return False
            moved = max(move or 0.0 for move in moves)
            if moved <= settings.pass_tolerance or settings.staggering == "single-pass":
                return True
        raise ConvergenceError(f"φ still moved by {moved:.2g} after {settings.max_passes} passes")

    def accept(self) -> None:
        for cells, field in self.channels:
            cells.accept()
            field.accept()
        self._accepted = self.displacement.u.x.array.copy(), self.stiffness

    def revert(self) -> None:
        for cells, field in self.channels:
            cells.revert()
            field.revert()
        self.displacement.u.x.array[:], self.displacement.stiffness = self._accepted
        for ply in self.plies:
            ply.follow(self.displacement.u)

    def fatigue_rates(self, cycles: Cycles, U: float) -> list[Floats]:
        """Each channel's mean dκ/dN under `cycles`, whose peak is at the displacement U."""
        return [cells.rate(cycles, U) for cells, _ in self.channels]

    def accumulate(self, rates: list[Floats], cycles: float) -> None:
        for (cells, _), rate in zip(self.channels, rates, strict=True):
            cells.accumulate(rate, cycles)

    def latch_limit(self, sign: float, reversal: float) -> float:
        """The |U| at which the next latch opens."""
        return self.domain.min(min(cells.latch_limit(sign, reversal) for cells, _ in self.channels))

    def elastic_limit(self, sign: float, reversal: float) -> float:
        """The |U| up to which no φ moves."""
        if self.is_broken:
            return np.inf
        history = self.domain.min(min(cells.history_limit() for cells, _ in self.channels))
        return min(history, self.latch_limit(sign, reversal))

    def cycles_at_rest(self, load: Load, rates: list[Floats]) -> float:
        """The cycles for which no φ moves: no latch opens, and no open channel loses resistance."""
        if self.is_broken:
            return np.inf
        U, rest = load.displacement(self.stiffness), np.inf
        for (cells, _), rate in zip(self.channels, rates, strict=True):
            rest = min(rest, cells.cycles_to_latch(U, load.reversal, rate))
            if self.domain.any(cells.trial.latch.any()):
                settled = self._settings.staggering == "converged"
                rest = min(rest, cells.cycles_to_weakening(rate) if settled else 0.0)
        return self.domain.min(rest)

    def unused_options(self) -> list[str]:
        """The user's PETSc options that have had no effect so far, as a misspelt one has none."""
        fields = [each.unused for _, field in self.channels for each in field.minimizers]
        unused = {"displacement": self.displacement.minimizer.unused if self.work.passes else set()}
        unused["phase_field"] = set.intersection(*fields) if fields else set()
        return [f"{name}.{key}" for name, keys in unused.items() for key in sorted(keys)]

    def has_open_latch(self) -> bool:
        return self.domain.any(any(cells.trial.latch.any() for cells, _ in self.channels))

    def max_phi(self, channel: str | None = None) -> float:
        """Over all plies, in one channel or in both."""
        fields = [field for cells, field in self.channels if channel in (None, cells.channel)]
        return self.domain.max(max(field.phi.x.array.max(initial=0) for field in fields))
