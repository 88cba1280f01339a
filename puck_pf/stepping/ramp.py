"""A ramp to a load, always driven by displacement so that a snap can arrest."""

import math
from collections.abc import Iterator
from functools import partial

from puck_pf.case.material import CHANNELS
from puck_pf.physics.loading import Load
from puck_pf.stepping.progress import ONSET
from puck_pf.stepping.stepper import Stepper

JUST_BELOW = 1 - 1e-7  # stops short of the latch that sets the elastic limit
FORCE_GAP = 0.05  # of the tolerance: a gap to the target force that is closed without a solve
FIRST_DROP = 0.05  # of the peak: the least fall of the force that counts as a drop
SOFTENING_STRIDE = 5  # tolerances: the longest while a crack runs, whose wake must keep its damage


def ramp(stepper: Stepper, target: Load) -> Iterator[None]:
    """Go from the present load to `target`, pausing after each accepted increment."""
    solver, progress = stepper.solver, stepper.progress
    while not stepper.must_stop:
        U, goal = progress.displacement, target.displacement(solver.stiffness)
        # From zero if the sign changes, or if the cycle's other extreme reaches further back.
        if U * goal < 0 or (U and target.reversal > progress.reversal):
            _unload(stepper, target._replace(control="displacement", level=0.0))
        elif math.isclose(U, goal, rel_tol=1e-12):
            progress.reversal = target.reversal
            return
        elif abs(goal) < abs(U):
            _unload(stepper, target)
        else:
            _load(stepper, target)
        yield


def _unload(stepper: Stepper, load: Load) -> None:
    """Nothing opens and nothing grows, so there is nothing to solve."""
    stepper.accept(load)
    stepper.progress.ramp_peak = 0.0


def _load(stepper: Stepper, target: Load) -> None:
    """Make one increment towards a target of larger magnitude."""
    solver, progress, settings = stepper.solver, stepper.progress, stepper.settings
    tolerance, K = settings.step_tolerance, solver.stiffness
    start, goal = abs(progress.displacement), abs(target.displacement(K))
    sign = math.copysign(1, target.level)
    fixed = None if isinstance(settings.load_increment, str) else settings.load_increment

    def at(size: float) -> Load:
        return Load("displacement", sign * size, target.reversal)

    _note_peak(stepper)
    if target.control == "force" and goal <= start * (1 + FORCE_GAP * tolerance):
        return _accept(stepper, at(goal))
    limit = solver.elastic_limit(sign, target.reversal)
    # Once damage has begun, a jump that is shorter than the stride only costs an increment.
    least = progress.stride if solver.formulation.is_narrow and solver.has_open_latch() else 1e-6
    if not fixed and min(JUST_BELOW * limit, goal) > start * (1 + (least if limit < goal else 0)):
        progress.stride = tolerance
        return _accept(stepper, at(min(JUST_BELOW * limit, goal)))

    scale = max(start, 0.01 * progress.reach)
    first_latch, first_fibre = (_next_latch(stepper, target, *k) for k in (CHANNELS, ["fibre"]))
    if first_latch and not solver.has_open_latch():
        latch = solver.latch_limit(sign, target.reversal)
        if latch > limit:  # a seed grows from no load, which gives the stride no scale
            scale = max(scale, latch)
    scale, stride = scale or goal, max(progress.stride, tolerance)
    while True:
        size = min(goal, start + (fixed or stride * scale) / 2**stepper.cutbacks)
        # K never rises, so no force on the way exceeds K · size. A trial stands if that bound is
        # within the tolerance of a force that was reached: that is what locates the peak.
        bounded = K * size <= (1 + tolerance) * progress.ramp_peak
        may_reject = not (fixed or bounded or stride <= tolerance)
        load = at(size)
        stop_below = K / (1 + tolerance) if may_reject else 0.0
        converged = stepper.attempt(
            load, stop_below, partial(_has_dropped, stepper, load), may_reject=may_reject
        )
        if converged or (converged is not None and not may_reject):
            break
        if converged is not None:
            solver.revert()
            stride = max(tolerance, (size - start) / scale / 2.5)

    softening = 1 - solver.stiffness / K
    snapped = softening > FIRST_DROP
    growth = 2.0 if softening < tolerance / 4 or bounded else 1.0
    longest = solver.formulation.longest_stride if softening < tolerance else SOFTENING_STRIDE
    progress.stride = min(stride * growth, longest * tolerance)
    if first_latch and solver.has_open_latch(*CHANNELS):
        progress.first_latch_force = min(first_latch, K * size)
    if first_fibre and solver.has_open_latch("fibre"):
        progress.first_fibre_force = min(first_fibre, K * (start if snapped else size))
    return _accept(stepper, at(size))


def _next_latch(stepper: Stepper, target: Load, *kinds: str) -> float | None:
    """The force at which the first latch of these kinds would open; None if one is open."""
    solver, sign = stepper.solver, math.copysign(1, target.level)
    if solver.has_open_latch(*kinds):
        return None
    latch = solver.latch_limit(sign, target.reversal, *kinds)
    # In a reversed cycle, the smaller extreme may be the one that opens it.
    is_ours = solver.latch_limit(sign, 0.0, *kinds) <= latch
    return solver.stiffness * latch * (1.0 if is_ours else target.reversal)


def _has_dropped(stepper: Stepper, load: Load) -> bool:
    """Whether the force has fallen so far that the specimen has failed."""
    solver, peak = stepper.solver, stepper.progress.ramp_peak
    force = abs(solver.stiffness * load.level)
    is_final = stepper.step.kind == "static" and stepper.step.stop_at_first_drop
    has_fallen = force < (1 - FIRST_DROP) * peak
    if (has_fallen and is_final) or stepper.tears(has_softened=has_fallen):
        return True
    # A laminate can shed load by matrix cracks, and recover.
    return force < peak / 2 and (not solver.is_laminate or solver.max_phi("fibre") > ONSET)


def _accept(stepper: Stepper, load: Load) -> None:
    stepper.accept(load, load_dropped=(dropped := _has_dropped(stepper, load)))
    if not dropped:
        _note_peak(stepper)
    progress = stepper.progress
    has_fallen = abs(stepper.force) < (1 - FIRST_DROP) * progress.ramp_peak
    if progress.peak_mode is None and (has_fallen or dropped or stepper.solver.is_broken):
        now, before = stepper.solver.dissipated(), progress.spent_at_peak
        progress.peak_mode = max(now, key=lambda kind: now[kind] - before.get(kind, 0))
        if progress.first_drop_force is None and progress.ramp_peak:
            progress.first_drop_force = progress.ramp_peak
            progress.first_drop_mode = progress.peak_mode


def _note_peak(stepper: Stepper) -> None:
    progress = stepper.progress
    # A broken state was stopped in the middle of its snap, and is no equilibrium.
    if abs(stepper.force) > progress.ramp_peak and not stepper.solver.is_broken:
        progress.ramp_peak, progress.peak_mode = abs(stepper.force), None
        progress.spent_at_peak = stepper.solver.dissipated()
        if stepper.step.kind == "static":
            progress.peak_force = progress.ramp_peak
            progress.displacement_at_peak = progress.displacement
