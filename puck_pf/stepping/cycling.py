"""Blocks of cycles at a steady load: jumps while nothing moves, and error control once it does."""

import math
from collections.abc import Iterator
from functools import partial

from puck_pf.case.steps import MOST_CYCLES
from puck_pf.physics import Floats
from puck_pf.physics.loading import Cycles, Load
from puck_pf.stepping.progress import ONSET
from puck_pf.stepping.stepper import Stepper

# All in units of the step tolerance.
SHORTEST_BLOCK = 0.5  # over the step's cycles so far: how closely events are located
MOST_LAG = 0.25  # likewise: how far one block may leave the crack behind
MOST_SOFTENING = 5  # the share of the stiffness that one block may take

TEAR = 0.1  # the share of its stiffness that a laminate loses in one block as it tears
MOST_GROWTH = 1.4  # of a block over the last: latches open one by one, so the lag is uneven


def resolution(stepper: Stepper) -> float:
    """The number of cycles within which the present step locates an event."""
    done = stepper.progress.cycle - stepper.progress.step_start
    return max(1, math.floor(SHORTEST_BLOCK * stepper.settings.step_tolerance * done))


def cycle(stepper: Stepper, cycles: Cycles, until: float) -> Iterator[None]:
    """Apply `cycles`, evenly mixed, up to cycle `until`. The ramp to their peak has been made."""
    solver, progress = stepper.solver, stepper.progress
    load = cycles.envelope(stepper.control)
    while progress.cycle < until and not stepper.must_stop:
        rates = solver.fatigue_rates(cycles, progress.displacement)
        left, K = until - progress.cycle, solver.stiffness
        if not isinstance(stepper.settings.cycle_block, str):
            block = _fixed_block(stepper, load, rates, min(stepper.settings.cycle_block, left))
        elif (rest := solver.cycles_at_rest(load, rates)) > 1:
            # The stresses stand still, so κ is linear in N and there is nothing to solve.
            block = left if rest > left else math.ceil(rest) - 1
            solver.accumulate(rates, block)
            progress.block = 1
        else:
            block = _adaptive_block(stepper, load, cycles, rates, left)
        stepper.accept(
            load,
            until if block == left else progress.cycle + block,
            load_dropped=_tears(stepper, load, K),
        )
        yield


def _attempt(
    stepper: Stepper, load: Load, rates: list[Floats], block: float, stop_below: float = 0.0
) -> bool | None:
    may_reject = stop_below > 0
    if load.control == "force":  # past failure, the displacement would run away
        stop_below = max(stop_below, stepper.failure_stiffness)
    stepper.solver.accumulate(rates, block)
    has_failed = partial(_tears, stepper, load, stepper.solver.stiffness)
    return stepper.attempt(load, stop_below, has_failed, may_reject=may_reject)


def _tears(stepper: Stepper, load: Load, stiffness: float) -> bool:
    """Whether a fibre crack is running under force, in a block that began at this stiffness."""
    has_softened = stepper.solver.stiffness < (1 - TEAR) * stiffness
    return load.control == "force" and stepper.tears(has_softened=has_softened)


def _fixed_block(stepper: Stepper, load: Load, rates: list[Floats], block: float) -> float:
    while _attempt(stepper, load, rates, block) is None:
        block /= 2
    return block


def _adaptive_block(
    stepper: Stepper, load: Load, cycles: Cycles, rates: list[Floats], left: float
) -> float:
    """Solve the longest block that passes the error test and crosses no event, or a shortest one."""
    solver, progress, tolerance = stepper.solver, stepper.progress, stepper.settings.step_tolerance
    shortest = resolution(stepper)
    allowed_lag = MOST_LAG / SHORTEST_BLOCK * shortest
    stop_below = solver.stiffness * (1 - min(0.5, MOST_SOFTENING * tolerance))
    if progress.failure is None:
        stop_below = max(stop_below, stepper.failure_stiffness)

    wanted, growth = progress.block, MOST_GROWTH
    while True:
        block = min(wanted, left) / 2**stepper.cutbacks
        may_reject = block > shortest
        converged = _attempt(stepper, load, rates, block, stop_below if may_reject else 0.0)
        if converged is None:
            continue
        # The cycles by which the block errs, having used the rates at its start and not their mean.
        lag = block / 2 * solver.change_of_rates(cycles, load, rates) if converged else math.inf
        onset = progress.cycles_to_onset is None and solver.max_phi() > ONSET
        if not may_reject or (lag <= 4 * allowed_lag and not onset):
            break
        solver.revert()
        wanted, growth = max(shortest, math.floor(block / 2.5)), 1.0

    # The lag grows as the square of the block.
    growth = min(growth, math.sqrt(allowed_lag / lag)) if lag > 1e-4 * allowed_lag else growth**4
    progress.block = max(shortest, math.ceil(max(growth, 0.5) * min(wanted, MOST_CYCLES)))
    return block
