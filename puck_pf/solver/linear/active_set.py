"""A quick minimum of a quadratic energy between bounds, for a series of problems that are alike.

PETSc's bound-constrained Newton method builds its matrix and its preconditioner anew whenever it
runs. Here the nodes that press on a bound are pinned in a matrix that keeps its pattern, so an
incomplete factor serves many solves. The pinned nodes are carried over from one solve to the next.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from petsc4py import PETSc

from puck_pf.physics import Floats
from puck_pf.solver.fem.domain import Domain
from puck_pf.solver.linear.minimizer import Minimizer, Quadratic
from puck_pf.solver.linear.sweep import order_blocks
from puck_pf.solver.linear.warm_start import WarmStart

MOST_ROUNDS = 8  # of pinning and releasing; then the caller must use a surer method
# The error at the bounds that is left to the next pass, as a share of the first round's move.
LOOSE = 0.3
RELEASE = 5  # how much further a released node moves with its neighbours than it would alone
FACTOR_COST = 6  # in CG iterations


class ActiveSet:
    """Minimizes `problem`, whose x it changes. `distance` orders the nodes for the factor."""

    def __init__(
        self, problem: Quadratic, domain: Domain, distance: Floats, options: Mapping[str, Any]
    ) -> None:
        self._problem, self._domain = problem, domain
        self._step = Quadratic(problem.A.copy())  # the same energy, of a step of the free nodes
        self._snapshot = problem.A.copy()
        self.minimizer = Minimizer("phase_field", self._step, options, {})
        self.minimizer.precondition_with(self._snapshot)
        order_blocks(self.minimizer.snes.ksp.pc, self._step, distance)
        self._warm_start = WarmStart(self._step, True, 3)
        self._mask, self._diagonal = problem.A.createVecs()
        self._pinned = self._factored = np.zeros(domain.owned, bool)
        self._wasted = FACTOR_COST  # iterations that a new factor would have saved

    def minimize(self, lower: Floats, tolerance: float, residual_scale: float) -> bool:
        """Bring x near the minimum between `lower` and 1; False if that failed.

        `tolerance` is the error of each linear solve, and the bounds may add thirty times that.
        `residual_scale` is about the size of the gradient that a smooth error of 1 in x leaves.
        """
        problem, domain, allowed = self._problem, self._domain, tolerance
        x = problem.x.array
        gradient, diagonal = problem.gradient(), problem.A.getDiagonal(self._diagonal).array_r
        self._pinned = self._pinned & np.where(gradient > 0, x <= lower, x >= 1)
        for round_ in range(MOST_ROUNDS):
            step = self._solve(gradient, tolerance * residual_scale)
            moved = domain.max(np.abs(step))
            if round_ == 0:
                allowed = np.clip(LOOSE * moved, 10 * tolerance, 30 * tolerance)
            x += step
            beyond = np.maximum(lower - x, x - 1)
            np.clip(x, lower, 1, out=x)
            if not domain.any(self._pinned.any() or beyond.max(initial=0) > tolerance / 3):
                return True
            gradient = problem.gradient()
            pulled = self._pinned & np.where(gradient > 0, x > lower, x < 1)
            self._pinned = (self._pinned & ~pulled) | (beyond > tolerance / 3)
            pull = RELEASE * np.abs(gradient[pulled]) / diagonal[pulled]
            if domain.max(np.append(beyond, pull)) <= allowed or (
                round_ and moved <= allowed and domain.max(beyond) <= allowed
            ):
                return True
        return False

    def _solve(self, gradient: Floats, atol: float) -> Floats:
        step, mask, same = self._step, self._mask, PETSc.Mat.Structure.SAME_NONZERO_PATTERN
        self._problem.A.copy(step.A, same)
        if self._domain.any(self._pinned.any()):
            mask.array[:] = ~self._pinned
            step.A.diagonalScale(mask, mask)
            step.A.setDiagonal(self._diagonal)
        changed = self._domain.sum(np.array([np.sum(self._pinned != self._factored)]))[0]
        if self._wasted + changed / 10 >= FACTOR_COST:
            step.A.copy(self._snapshot, same)
            self._factored, self._wasted = self._pinned, 0

        step.r.array[:], step.x.array[:] = gradient * ~self._pinned, 0
        snes = self.minimizer.snes
        snes.ksp.setTolerances(atol=atol)
        with self._warm_start.guess(self._pinned) as step.known:
            self.minimizer.solve()
        self._wasted += max(0, snes.ksp.getIterationNumber() - 2)
        return step.x.array_r * ~self._pinned
