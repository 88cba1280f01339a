"""Alternating minimization: latch and history, the phase fields, the displacement, and again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from puck_pf.case import Solver
from puck_pf.errors import ConvergenceError
from puck_pf.part import Setup
from puck_pf.physics import Floats
from puck_pf.physics.formulation import Formulation
from puck_pf.physics.loading import Cycles, Load
from puck_pf.solver.channel import Arrays, Channel, Reading
from puck_pf.solver.displacement import Displacement
from puck_pf.solver.domain import Domain
from puck_pf.solver.interface import Interface
from puck_pf.solver.layers import Layers
from puck_pf.solver.minimizer import Work
from puck_pf.solver.pacing import Pacing, Snaps
from puck_pf.solver.phase_field import Context
from puck_pf.solver.ply import Ply

BROKEN = 1 / 20  # of the undamaged stiffness


class FirstFailure(NamedTuple):
    """The ply that fails first, by its name and angle; Puck's mode; and x and y of the cell, mm."""

    ply: str
    angle: float | str
    mode: str
    place: list[float]


class StaggeredSolver:
    """The specimen's state, as a trial that is either accepted or reverted.

    Between calls the displacement always belongs to the present damage. Every method is collective.

    Attributes:
        before_pass: Called on every rank before each pass. It may raise to abandon the trial.
    """

    def __init__(
        self, domain: Domain, setup: Setup, formulation: Formulation, settings: Solver
    ) -> None:
        self.domain, self.setup, self.formulation = domain, setup, formulation
        self._settings, self.work = settings, Work()
        self.before_pass: Callable[[], None] = lambda: None
        context = Context(domain, formulation.model, settings, self.work)
        stack = setup.stack
        self.layers = layers = Layers(domain, stack.layers)
        self.plies = [Ply(lamina, formulation, layers, context) for lamina in stack.laminae]
        self.interfaces = [Interface(contact, domain, layers) for contact in stack.contacts]
        self.channels: list[Channel] = [c for ply in self.plies for c in ply.channels.values()]
        self.channels += self.interfaces
        self.is_laminate = stack.is_laminate
        self.displacement = Displacement(layers, self.plies, self.interfaces, setup, context)
        # Where closed cells are held, a rough pass would leave its trace in the held φ.
        self._is_quick = settings.is_quick and formulation.model.hold == "none"
        self._snaps: Snaps = (
            "hurry" if stack.is_laminate else "ease" if formulation.is_narrow else "follow"
        )
        for channel in self.channels if self._is_quick and stack.is_laminate else ():
            channel.slack = formulation.slack[channel.kind]
        self.initial_stiffness = 0.0  # until `start`
        self.accept()

    def start(self) -> None:
        """Solve the specimen as it is before any load, unless that has been done."""
        if not self.initial_stiffness:
            self._prepare()
            self._solve_displacement()
            self.initial_stiffness = self.stiffness
            self.accept()

    def _prepare(self) -> None:
        for channel in self.channels:
            channel.start()
        self.displacement.seat_pins()

    @property
    def stiffness(self) -> float:
        """The secant stiffness K."""
        return self.displacement.stiffness

    @property
    def is_broken(self) -> bool:
        return self.stiffness < BROKEN * self.initial_stiffness

    def _solve_displacement(self, roughness: float = 0.0) -> None:
        self.work.passes += 1
        self.displacement.solve(roughness)
        self._follow()

    def _follow(self) -> None:
        self.layers.publish()
        for ply in self.plies:
            ply.follow()
        for interface in self.interfaces:
            interface.follow()

    def equilibrate(self, load: Load, must_stop: Callable[[], bool] = lambda: False) -> bool:
        """Make passes at `load` until no φ moves, and return True.

        Returns False, in the middle of a snap, once it `must_stop` or the specimen is
        broken: further passes would open every latch.

        Raises:
            ConvergenceError: A solve failed, or the passes did not end. The trial must be reverted.
        """
        settings = self._settings
        if self.is_broken:
            return False
        pacing = Pacing(
            self.domain, self.channels, self.stiffness, self._snaps, is_quick=self._is_quick
        )
        for _ in range(settings.max_passes):
            self.before_pass()
            U, is_eased = pacing.relief * load.displacement(self.stiffness), pacing.relief < 1
            for channel in self.channels:
                channel.load(U, load.reversal)
            moves = {channel: channel.solve() for channel in self.channels}
            if settings.reuse and not is_eased and all(move is None for move in moves.values()):
                return True
            moved = max((move or 0.0) / channel.slack for channel, move in moves.items())
            has_settled = moved <= settings.pass_tolerance and not is_eased
            if is_last := has_settled or settings.staggering == "single-pass":
                self._solve_displacement(pacing.last(settings.pass_tolerance))
            else:
                self._solve_displacement(pacing.go_on(self.stiffness, moved))
            if self.is_broken or must_stop():
                return False
            if is_last:
                return True
        raise ConvergenceError(f"φ still moved by {moved:.2g} after {settings.max_passes} passes")

    def accept(self) -> None:
        for channel in self.channels:
            channel.accept()
        self._accepted = self.layers.values.copy(), self.stiffness

    def revert(self) -> None:
        for channel in self.channels:
            channel.revert()
        self.layers.values[:], self.displacement.stiffness = self._accepted
        self._follow()

    def arrays(self) -> tuple[Arrays, Arrays]:
        """This rank's accepted state, by node and by cell, for a checkpoint."""
        nodes, layers, _ = self.layers.shape
        groups: tuple[Arrays, Arrays] = {"u": self.layers.values.reshape(nodes, 2 * layers)}, {}
        for index, channel in enumerate(self.channels):
            for group, arrays in zip(groups, channel.arrays(), strict=True):
                group |= {f"{name}_{index}": array for name, array in arrays.items()}
        return groups

    def restore(self, arrays: Arrays, stiffness: float, initial_stiffness: float) -> None:
        """Take up what `arrays` gave, in place of `start`."""
        self._prepare()
        for index, channel in enumerate(self.channels):
            names = (key.rpartition("_") for key in arrays)
            channel.restore({n: arrays[f"{n}_{i}"] for n, _, i in names if i == str(index)})
        self._accepted = arrays["u"].reshape(self.layers.shape), stiffness
        self.initial_stiffness = initial_stiffness
        self.revert()

    def fatigue_rates(self, cycles: Cycles, U: float) -> list[Floats]:
        """Each channel's mean dκ/dN under `cycles`, whose peak is at the displacement U."""
        return [channel.cells.rate(cycles, U) for channel in self.channels]

    def accumulate(self, rates: list[Floats], cycles: float) -> None:
        for channel, rate in zip(self.channels, rates, strict=True):
            channel.cells.accumulate(rate, cycles)

    def change_of_rates(self, cycles: Cycles, load: Load, before: list[Floats]) -> float:
        """The share by which the fatigue rates differ from those `before`, where that matters."""
        U, sums = load.displacement(self.stiffness), np.zeros(2)
        for channel, old, new in zip(
            self.channels, before, self.fatigue_rates(cycles, U), strict=True
        ):
            weight = channel.sensitivity(U, load.reversal)
            sums += weight @ np.abs(new - old), weight @ np.maximum(new, old)
        change, total = self.domain.sum(sums)
        return change / total if change else 0.0

    def latch_limit(self, sign: float, reversal: float, *kinds: str) -> float:
        """The |U| at which the next latch opens, of any channel or of these kinds."""
        return self.domain.min(min(c.cells.latch_limit(sign, reversal) for c in self._of(kinds)))

    def weakest(self, sign: float, reversal: float) -> FirstFailure | None:
        """Where a ply's next latch would open, if the stresses only grew; None if none would."""
        candidates = []
        for ply in self.plies:
            for channel in ply.channels.values():
                if found := channel.cells.weakest(sign, reversal):
                    exposure, cell, mode = found
                    place = self.domain.local.points[self.domain.local.cells[cell]].mean(axis=0)
                    where = FirstFailure(ply.lamina.name, ply.lamina.angle, mode, place.tolist())
                    candidates.append((float(f"{exposure:.6g}"), where))
        everywhere = [each for rank in self.domain.comm.allgather(candidates) for each in rank]
        return max(everywhere, key=lambda each: each[0])[1] if everywhere else None

    def elastic_limit(self, sign: float, reversal: float) -> float:
        """The |U| up to which no damage moves."""
        if self.is_broken:
            return np.inf
        return self.domain.min(min(c.elastic_limit(sign, reversal) for c in self.channels))

    def cycles_at_rest(self, load: Load, rates: list[Floats]) -> float:
        """The cycles for which no damage moves."""
        if self.is_broken:
            return np.inf
        U, settled = load.displacement(self.stiffness), self._settings.staggering == "converged"
        rests = [
            channel.cycles_at_rest(U, load.reversal, rate, settled=settled)
            for channel, rate in zip(self.channels, rates, strict=True)
        ]
        return self.domain.min(min(rests))

    def unused_options(self) -> list[str]:
        """The user's PETSc options that have had no effect so far, as a misspelt one has none."""
        fields = [keys for c in self.channels if (keys := c.unused_options()) is not None]
        unused = {"displacement": self.displacement.minimizer.unused if self.work.passes else set()}
        unused["phase_field"] = set.intersection(*fields) if fields else set()
        return [f"{name}.{key}" for name, keys in unused.items() for key in sorted(keys)]

    def has_open_latch(self, *kinds: str) -> bool:
        return self.domain.any(any(c.cells.trial.latch.any() for c in self._of(kinds)))

    def max_phi(self, *kinds: str) -> float:
        """The greatest damage beyond any seed, of any channel or of these kinds."""
        return self.domain.max(max((c.damage.max(initial=0) for c in self._of(kinds)), default=0))

    def fibre_crack(self) -> float:
        """The length of the cracks across the fibres, in their ℓ, of the ply that has most."""
        own = [p.channels["fibre"].crack_length() / p.lamina.lengths["fibre"] for p in self.plies]
        return float(self.domain.sum(np.array(own)).max())

    def dissipated(self) -> dict[str, float]:
        """The energy that the accepted damage has taken, N mm, by the kind of channel."""
        kinds = list(dict.fromkeys(channel.kind for channel in self.channels))
        own = [sum(channel.dissipated.sum() for channel in self._of((kind,))) for kind in kinds]
        return dict(zip(kinds, self.domain.sum(np.array(own, float)).tolist(), strict=True))

    def readings(self) -> dict[Channel, Reading]:
        """Each channel's figures, over all ranks."""
        ranks = np.array(self.domain.comm.allgather([c.reading() for c in self.channels]))
        damage, chi, kappa, coarsest, *sums = ranks.T
        joined = damage.max(1), chi.min(1), kappa.max(1), coarsest.max(1), *np.sum(sums, axis=2)
        rows = np.column_stack(joined).tolist()
        return {channel: Reading(*row) for channel, row in zip(self.channels, rows, strict=True)}

    def _of(self, kinds: tuple[str, ...]) -> list[Channel]:
        return [channel for channel in self.channels if channel.kind in kinds or not kinds]
