"""What ramps and cycle blocks share: trials with cut-backs, and the rules of failure."""

import math
from collections.abc import Callable, Sequence

from puck_pf.case import Solver, Step
from puck_pf.case.material import CHANNELS
from puck_pf.case.steps import Control
from puck_pf.errors import ConvergenceError
from puck_pf.physics.loading import Load
from puck_pf.solver.staggered import FirstFailure, StaggeredSolver
from puck_pf.stepping.progress import ONSET, Progress

COARSE = 0.03  # of the cycles or the displacement at failure
TORN = 0.9  # the φ from which a crack across the fibres is open
PATIENCE = 200  # passes; the debris of a ply that has failed may never come to rest
RUN = 8  # times ℓ: such a crack that grows this much in one increment has not stopped


class Stepper:
    """The solver and the progress of one run, changed together."""

    def __init__(self, solver: StaggeredSolver, steps: Sequence[Step], settings: Solver) -> None:
        self.solver, self.steps, self.settings = solver, steps, settings
        self.progress = Progress()
        self.cutbacks = 0
        fibres = {(ply.lamina.material.E1, ply.lamina.material.R1t) for ply in solver.plies}
        self._weakest: FirstFailure | None = None  # before the last trial
        self._may_tear = solver.is_laminate and solver.formulation.is_narrow and len(fibres) == 1

    @property
    def step(self) -> Step:
        return self.steps[self.progress.step]

    @property
    def control(self) -> Control:
        """What the present step prescribes. A stress has been turned into a force."""
        return "displacement" if self.step.control == "displacement" else "force"

    @property
    def force(self) -> float:
        return self.solver.stiffness * self.progress.displacement

    @property
    def stops_at_failure(self) -> bool:
        """Whether failure ends the present step. Under force it always does."""
        return self.step.stop_at_failure or self.control == "force"

    @property
    def must_stop(self) -> bool:
        return self.stops_at_failure and self.progress.failure is not None

    @property
    def failure_stiffness(self) -> float:
        """The K at which the present step counts as fatigue failure; 0 if there is none.

        Matrix cracks can halve a laminate's stiffness and leave its strength. So under force it
        goes on until it is broken, and under displacement until its fibres have shed half the load.
        """
        step, progress = self.step, self.progress
        if step.kind == "static" or progress.reference_stiffness is None:
            return 0.0
        if step.states_failure_stiffness or not self.solver.is_laminate:
            return step.failure_stiffness_ratio * progress.reference_stiffness
        if self.control == "force" or self.solver.max_phi("fibre") <= ONSET:
            return 0.0
        return step.failure_stiffness_ratio * (progress.whole_fibre_stiffness or 0.0)

    def tears(self, *, has_softened: bool) -> bool:
        """Whether a crack is running across fibres that no other kind of fibre can stand in for.

        A small part `has_softened` by then. A wide one hardly does, so there the crack's run counts.
        """
        return self._run() > RUN or (has_softened and self._is_open())

    def _is_open(self) -> bool:
        return self._may_tear and self.solver.max_phi("fibre") > TORN

    def _run(self) -> float:
        """How far such a crack has grown in this trial, in its ℓ."""
        return self.solver.fibre_crack() - self.progress.fibre_crack if self._is_open() else 0.0

    def attempt(
        self, load: Load, stop_below: float, has_failed: Callable[[], bool], *, may_reject: bool
    ) -> bool | None:
        """Whether the passes ran to their end; None, with the trial reverted, if a solve failed.

        They stop early at the stiffness `stop_below`, and if the caller `may_reject` the trial for a
        shorter one, also when a fibre crack starts to run. A laminate's last snap is long and
        decides nothing, so there they also stop as soon as it `has_failed`; in one ply, after a while.
        """
        solver = self.solver
        if self.progress.first_failure is None and not solver.has_open_latch(*CHANNELS):
            self._weakest = solver.weakest(math.copysign(1, load.level), load.reversal)
        patient_until = solver.work.passes + (0 if solver.is_laminate else PATIENCE)

        def must_stop() -> bool:
            if solver.stiffness < stop_below or (may_reject and self._run() > RUN / 8):
                return True
            if not self.stops_at_failure or solver.work.passes < patient_until:
                return False
            return solver.stiffness <= self.failure_stiffness or has_failed()

        try:
            return solver.equilibrate(load, must_stop)
        except ConvergenceError as error:
            self.solver.revert()
            if self.cutbacks == self.settings.max_cutbacks:
                raise ConvergenceError(
                    f"step {self.progress.step + 1} did not converge after {self.force:.6g} N at "
                    f"cycle {self.progress.cycle:.10g}, though cut back {self.cutbacks} times: {error}"
                ) from None
            self.cutbacks += 1
            return None

    def accept(self, load: Load, cycle: float | None = None, *, load_dropped: bool = False) -> None:
        """Make the trial the accepted state, and note what has happened in it."""
        solver, progress, cyclic = self.solver, self.progress, self.step.kind != "static"
        solver.accept()
        self.cutbacks = 0
        progress.increment += 1
        if self._weakest and progress.first_failure is None and solver.has_open_latch(*CHANNELS):
            progress.first_failure = self._weakest._asdict()
        cycle = progress.cycle if cycle is None else cycle
        U = load.displacement(solver.stiffness)
        block, stride = cycle - progress.cycle, abs(U - progress.displacement)
        progress.cycle, progress.displacement = cycle, U
        progress.reversal = load.reversal
        progress.reach = max(progress.reach, abs(progress.displacement))
        if cyclic and progress.cycles_to_onset is None and solver.max_phi() > ONSET:
            progress.cycles_to_onset = progress.cycle
        if cyclic and progress.cycles_to_first_latch is None and solver.has_open_latch(*CHANNELS):
            progress.cycles_to_first_latch = progress.cycle
        is_first = progress.cycles_to_first_fibre_failure is None
        if cyclic and is_first and solver.has_open_latch("fibre"):
            progress.cycles_to_first_fibre_failure = progress.cycle
        if solver.max_phi("fibre") <= ONSET:
            progress.whole_fibre_stiffness = solver.stiffness
        if self._may_tear:
            progress.fibre_crack = solver.fibre_crack()
        if progress.failure is None:
            if load_dropped:
                progress.failure = "load_drop"
            elif solver.stiffness <= self.failure_stiffness:
                progress.failure = "stiffness_loss"
            elif solver.is_broken:
                progress.failure = "broken"
            if progress.failure and cyclic:
                progress.cycles_to_failure = progress.cycle
            if progress.failure:
                progress.warnings += self._coarseness(block, stride)

    def _coarseness(self, block: float, stride: float) -> list[str]:
        """A warning, if the user's fixed block or increment that ended in failure was a long one."""
        progress, settings = self.progress, self.settings
        if settings.cycle_block != "adaptive" and block > max(1, COARSE * progress.cycle):
            return [
                f"It failed somewhere in a fixed block of {block:,.0f} cycles, so the life may be "
                "too long by that much or more. Shorten solver.cycle_block, or leave it adaptive."
            ]
        is_long = not block and stride > COARSE * abs(progress.displacement)
        if settings.load_increment != "adaptive" and is_long:
            return [
                f"It failed somewhere in a fixed increment of {stride:.3g} mm, so the peak may have "
                "been missed. Shorten solver.load_increment, or leave it adaptive."
            ]
        return []
