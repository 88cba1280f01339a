"""The displacement at fixed damage. It is linear in the load, so it is solved for U = 1 only."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from dolfinx import fem, la
from dolfinx.fem import petsc
from petsc4py import PETSc

from puck_pf.case import Solver
from puck_pf.errors import ConvergenceError
from puck_pf.physics import Floats
from puck_pf.solver.domain import Domain
from puck_pf.solver.ply import Ply
from puck_pf.solver.quadratic import CHOLESKY, Minimizer, Quadratic, Work
from puck_pf.solver.warm_start import WarmStart

STRESS_ERROR = 0.3  # allowed, as a share of the tolerance on φ
DAMAGE_ERROR = 0.05  # likewise, for what the stiffness matrix may lag behind 1 − φ
FACTOR_COST = 10  # of a new preconditioner, in CG iterations

_FIELDS, _ASSEMBLED = ("phi_f", "phi_if"), ("phi_f_assembled", "phi_if_assembled")
_DIRECT = {**CHOLESKY, "mat_mumps_icntl_7": 5}  # nested dissection by METIS
_ITERATIVE = {
    "pc_type": "gamg",
    "pc_gamg_threshold": 0.02,
    "pc_gamg_coarse_eq_limit": 1000,
    "mg_levels_ksp_max_it": 2,
}
_CG = {"ksp_type": "cg", "ksp_norm_type": "unpreconditioned", "ksp_rtol": 1e-13}


class Displacement:
    """u for a unit grip displacement, and the secant stiffness that goes with it."""

    def __init__(self, domain: Domain, plies: Sequence[Ply], settings: Solver, work: Work) -> None:
        self._domain, self._plies, self._settings, self._work = domain, plies, settings, work
        V, grips = domain.vectors, domain.grips
        self.u = fem.Function(V)
        self.stiffness = 0.0

        pulled = 2 * domain.local_nodes(grips.loaded) + grips.axis
        dofs = [2 * domain.local_nodes(nodes) + axis for axis, nodes in enumerate(grips.held)]
        dofs[grips.axis] = np.union1d(dofs[grips.axis], pulled)
        self._bcs = [fem.dirichletbc(0.0, dofs[axis], V.sub(axis)) for axis in (0, 1)]
        self._free = np.ones(len(self.u.x.array), bool)
        self._free[np.concatenate(dofs)] = False
        # u = lift + x: the lift moves the loaded nodes alone, and x is zero in the grips.
        self._lift = fem.Function(V)
        self._lift.x.array[pulled] = grips.sense
        at_grip = domain.cells_at(self._lift.x.array[grips.axis :: 2] != 0)
        self._forces = fem.Function(V).x

        # The matrix and the lift's forces must see the very same damage: K is a small difference
        # of their large terms. So both read these copies, which follow the plies' φ in steps.
        self._stale = domain.constant(0)
        self._damage = [
            {name: fem.Function(domain.scalars) for name in (*_FIELDS, *_ASSEMBLED)} for _ in plies
        ]
        self._lift_forces = [
            domain.kernels.elastic_residual.bind(
                [V], at_grip, ply.values | damage | {"u": self._lift}
            )
            for ply, damage in zip(plies, self._damage, strict=True)
        ]
        self._is_assembled = False
        self._direct = settings.linear_solver == "direct"
        ours = {"snes_type": "ksponly", **(_DIRECT if self._direct else _ITERATIVE)}
        ours |= _CG if settings.reuse or not self._direct else {"ksp_type": "preonly"}
        self._problem = Quadratic(self._change(0, domain.cells))
        self.minimizer = Minimizer("displacement", self._problem, ours, settings.petsc.displacement)
        self._snapshot: Any = None  # the matrix as it was when last factorized
        self._warm_start = WarmStart(self._problem, settings.reuse)
        self._atol = 0.0
        self._iterations: list[int] = []  # of each solve since the preconditioner was made

    def solve(self) -> None:
        """Find `u` and `stiffness` for the plies' present damage."""
        problem, owned = self._problem, 2 * self._domain.owned
        lift, free = self._lift.x.array, self._free
        self._assemble_stiffness()
        forces = self._assemble_lift_forces()[:owned]
        problem.r.array[:] = forces * free[:owned]
        problem.x.array[:] = (self.u.x.array * free)[:owned]

        with self._warm_start.guess():
            self._minimize()

        self.u.x.array[:owned] = problem.x.array_r + lift[:owned]
        self.u.x.scatter_forward()
        # K = u·Au, twice the energy: its error is of second order in that of u.
        twice_energy = forces @ self.u.x.array[:owned] + problem.x.array_r @ problem.gradient()
        self.stiffness = float(self._domain.sum(np.array([twice_energy]))[0])
        if not 0 < self.stiffness < np.inf:
            raise ConvergenceError(f"the displacement solve gave a stiffness of {self.stiffness}")

    def _change(self, index: int, cells: Any) -> fem.Form:
        values = self._plies[index].values | self._damage[index] | {"stale": self._stale}
        return self._domain.kernels.elastic_change.bind([self._domain.vectors] * 2, cells, values)

    def _assemble_stiffness(self) -> None:
        """Add the change in the cells whose damage has moved, or start afresh."""
        A, domain = self._problem.A, self._domain
        afresh = not (self._is_assembled and self._settings.reuse)
        tolerance = 0 if afresh else DAMAGE_ERROR * self._settings.pass_tolerance
        self._stale.value = 0.0 if afresh else 1.0
        if afresh:
            A.zeroEntries()
        for index, (ply, damage) in enumerate(zip(self._plies, self._damage, strict=True)):
            moved = np.zeros(len(domain.node_ids), bool)
            for name, previous in zip(_FIELDS, _ASSEMBLED, strict=True):
                phi, copy = ply.values[name].x.array, damage[name].x.array
                damage[previous].x.array[:] = copy
                lags = np.abs(phi - copy) > tolerance * (1 - phi)
                copy[lags] = phi[lags]
                moved |= lags
            cells = domain.cells if afresh else domain.cells_at(moved)
            petsc.assemble_matrix(A, self._change(index, cells), self._bcs)
            # DOLFINx has just inserted the grips' diagonal. Without this, PETSc would refuse the
            # next ply's sums, and DOLFINx would not say so.
            A.assemble()
        self._is_assembled = True

    def _assemble_lift_forces(self) -> Floats:
        self._forces.array[:] = 0
        for form in self._lift_forces:
            fem.assemble_vector(self._forces.array, form)
        self._forces.scatter_reverse(la.InsertMode.add)
        return self._forces.array

    def _minimize(self) -> None:
        """CG under the last preconditioner, for as long as that is cheaper than a new one."""
        minimizer, domain, spent = self.minimizer, self._domain, self._iterations
        # The force on one cell's edge turns an error of stress into one of nodal force.
        cell_force = self.stiffness * domain.element_size / domain.width
        self._atol = STRESS_ERROR * self._settings.pass_tolerance * cell_force
        if not minimizer.is_set("ksp_atol"):
            minimizer.snes.ksp.setTolerances(atol=self._atol)
        self._iterations = []
        # Renew it once the latest solves cost more than the average since, renewal included.
        latest, average = sum(spent[-4:]) / 4, (FACTOR_COST + sum(spent)) / max(4, len(spent))
        iterates = spent and minimizer.snes.ksp.getType() != "preonly"
        if self._settings.reuse and iterates and latest <= average + 0.2:
            with suppress(ConvergenceError):  # then it has grown too old
                spent.append(self._iterate(2 * FACTOR_COST + 2 * spent[0]))
                self._iterations = spent
                return
        self._work.factorizations += self._direct
        self._renew_preconditioner()
        self._iterations = [self._iterate(2000)]

    def _renew_preconditioner(self) -> None:
        """PETSc factorizes when this copy of the matrix changes, and keeps its symbolic factor."""
        A = self._problem.A
        if self._snapshot is None:
            self._snapshot = A.copy()
            if not self._direct:
                self._snapshot.setNearNullSpace(self._rigid_body_modes())
            self.minimizer.precondition_with(self._snapshot)
        else:
            A.copy(self._snapshot, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)

    def _iterate(self, most: int) -> int:
        snes = self.minimizer.snes
        if not self.minimizer.is_set("ksp_max_it"):
            snes.ksp.setTolerances(max_it=most)
        self.minimizer.solve()
        if self._settings.petsc.displacement:
            self._check_equilibrium()
        return snes.ksp.getIterationNumber()

    def _check_equilibrium(self) -> None:
        """Under a user's options, such as `preonly`, PETSc may call any answer converged."""
        self._problem.gradient()
        left, applied = self._problem.residual.norm(), self._problem.r.norm()
        if left > max(10 * self._atol, 1e-8 * applied):
            raise ConvergenceError(
                f"under solver.petsc.displacement, the solve left {left / applied:.2g} of the "
                "forces out of balance"
            )

    def _rigid_body_modes(self) -> Any:
        coordinates = self._problem.x.duplicate()
        coordinates.array[:] = self._domain.local.points[: self._domain.owned].ravel()
        return PETSc.NullSpace().createRigidBody(coordinates)
