"""One channel's phase field: the minimum of Π between its accepted value and 1."""

import numpy as np
from dolfinx import fem, la
from dolfinx.fem import petsc
from numpy.typing import NDArray

from puck_pf.case import Case
from puck_pf.physics import Floats
from puck_pf.physics.cell_state import CellState
from puck_pf.solver.domain import Domain
from puck_pf.solver.quadratic import CHOLESKY, Minimizer, Quadratic, Work
from puck_pf.solver.sweep import SWEEP, order_blocks
from puck_pf.solver.warm_start import WarmStart

PHI_ERROR = 0.03  # allowed, as a share of the tolerance of the passes
_COEFFICIENTS = ("H", "resistance", "penalty")

_NEWTON = {
    "snes_type": "vinewtonrsls",
    "snes_linesearch_type": "basic",
    "snes_rtol": 1e-12,
    "snes_stol": 0,
    "snes_max_it": 200,
    "snes_divergence_tolerance": "unlimited",
}
_DIRECT = {"ksp_type": "preonly", **CHOLESKY, "mat_mumps_icntl_7": 2}
_ITERATIVE = {
    "ksp_type": "cg",
    "ksp_norm_type": "unpreconditioned",
    "ksp_rtol": 1e-6,
    "pc_type": "bjacobi",
    "sub_pc_type": "icc",
    "sub_pc_factor_levels": 2,  # one level breaks down for fibres near 45° to the cells
}
# A factor costs some eight iterations, and one that is a few solves old adds less than one.
_LAGGED = {"snes_lag_preconditioner": 5, "snes_lag_preconditioner_persists": True}


class PhaseField:
    """φ, driven and resisted by the cells' state. Costs nothing until a latch opens."""

    def __init__(
        self, domain: Domain, cells: CellState, path: tuple[float, float], case: Case, work: Work
    ) -> None:
        """`path` is the direction in which this channel's cracks run."""
        self._domain, self._cells, self._work = domain, cells, work
        self._settings, self._hold = case.solver, case.model.hold
        self.phi, self._accepted = fem.Function(domain.scalars), fem.Function(domain.scalars)
        across, along = case.model.gradient_weights
        constants = {"path": path, "across": across, "along": along, "stale": 0}
        constants["length"] = cells.constants.length
        self._values = {name: domain.constant(value) for name, value in constants.items()}
        self._problem: Quadratic | None = None
        self.minimizers: tuple[Minimizer, ...] = ()  # without bounds and with them, once started
        self._pressing = np.zeros(domain.owned, bool)  # against a bound, in the last solve
        self._factorizes = not case.solver.reuse and case.solver.linear_solver == "direct"

    def accept(self) -> None:
        self._accepted.x.array[:] = self.phi.x.array

    def revert(self) -> None:
        self.phi.x.array[:] = self._accepted.x.array

    def solve(self) -> float | None:
        """Minimize Π. Returns how far a node moved at most, or None if there was nothing to do."""
        domain, cells, owned = self._domain, self._cells, self._domain.owned
        if self._settings.reuse and not domain.any(cells.trial.latch.any()):
            return None
        is_first = self._problem is None
        problem = self._assemble()
        if is_first and not self._factorizes:
            distance = domain.local.points[:owned] @ self._values["path"].value
            order_blocks(self.minimizers[0].snes.ksp.pc, problem, distance)
        phi, lower = self.phi.x.array[:owned], self._accepted.x.array[:owned]
        held = self._held()
        # A smooth error e in φ leaves a residual of about e · χ Gc · h.
        area, mean_chi = domain.sum(np.array([domain.areas.sum(), domain.areas @ cells.chi]))
        atol = PHI_ERROR * self._settings.pass_tolerance * domain.element_size
        atol *= cells.constants.Gc * mean_chi / area
        for minimizer in self.minimizers:
            if not minimizer.is_set("snes_atol"):
                minimizer.snes.setTolerances(atol=atol)
            if not minimizer.is_set("ksp_atol"):
                minimizer.snes.ksp.setTolerances(atol=atol / 2)

        # From its lower bound, the active-set method would free one ring of nodes an iteration.
        # So start it from the solution without that bound, and pin only what was pressing on it.
        problem.x.array[:] = phi
        pinned = held | (self._pressing & ((phi <= lower) | (phi >= 1)))
        with self._warm_start.guess(pinned):
            if domain.any(pinned.any()):
                self._minimize(np.where(pinned, phi, -1e9), np.where(pinned, phi, 1e9))
            else:  # the active-set method would set up its preconditioner from nothing each time
                self._minimize()
            self._minimize(lower, np.where(held, lower, 1))
        self._pressing = np.abs(problem.gradient()) > 3 * atol

        solution = np.clip(problem.x.array_r, lower, 1)
        moved = domain.max(np.abs(solution - phi))
        phi[:] = solution
        self.phi.x.scatter_forward()
        return moved or None

    def _minimize(self, lower: Floats | None = None, upper: Floats | None = None) -> None:
        free, bounded = self.minimizers
        minimizer = free if lower is None else bounded
        if lower is not None:
            self._bounds[0].array[:], self._bounds[1].array[:] = lower, upper
            bounded.snes.setVariableBounds(*self._bounds)
        minimizer.solve()
        self._work.factorizations += self._factorizes * minimizer.snes.getIterationNumber()

    def _held(self) -> NDArray[np.bool_]:
        """The owned nodes of closed cells, if the hold is exact."""
        if self._hold != "exact":
            return np.zeros(self._domain.owned, bool)
        marks = self._scratch.x
        marks.array[:] = 0
        marks.array[self._domain.local.cells[~self._cells.trial.latch]] = 1
        marks.scatter_reverse(la.InsertMode.add)
        return marks.array[: self._domain.owned] > 0

    def _start(self) -> Quadratic:
        domain, S = self._domain, self._domain.scalars
        for name in _COEFFICIENTS:
            self._values[name] = fem.Function(domain.cellwise)
            self._values[f"{name}_assembled"] = fem.Function(domain.cellwise)
        self._values |= {"phi": fem.Function(S), "phi_accepted": self._accepted}  # r is at φ = 0
        self._scratch = fem.Function(S)
        problem = Quadratic(domain.kernels.fracture_change.bind([S, S], domain.cells, self._values))
        bounded = _NEWTON | (_DIRECT if self._factorizes else _ITERATIVE)
        free = bounded | {"snes_type": "newtonls"} | ({} if self._factorizes else SWEEP)
        free |= _LAGGED if self._settings.reuse else {}
        self.minimizers = tuple(
            Minimizer("phase_field", problem, ours, self._settings.petsc.phase_field)
            for ours in (free, bounded)
        )
        self._warm_start: WarmStart = WarmStart(problem, self._settings.reuse)
        self._bounds = problem.x.duplicate(), problem.x.duplicate()
        return problem

    def _assemble(self) -> Quadratic:
        """Bring A and r up to date, in the cells that have changed."""
        domain, state, constants = self._domain, self._cells, self._cells.constants
        afresh = self._problem is None or not self._settings.reuse
        problem = self._problem = self._problem or self._start()
        k = 0.0 if isinstance(self._hold, str) else self._hold
        H, resistance, penalty = (self._values[name].x.array for name in _COEFFICIENTS)
        H[:] = state.trial.history
        resistance[:] = state.chi * constants.Gc
        penalty[:] = np.where(state.trial.latch, 0, k * constants.Gc / constants.length)

        pairs = [
            (self._values[name].x.array, self._values[f"{name}_assembled"].x.array)
            for name in _COEFFICIENTS
        ]
        changed = np.any([new != old for new, old in pairs], axis=0) | afresh
        self._values["stale"].value = 0.0 if afresh else 1.0
        if afresh:
            problem.A.zeroEntries()
        S, kernels = domain.scalars, domain.kernels
        petsc.assemble_matrix(
            problem.A, kernels.fracture_change.bind([S, S], domain.cells[changed], self._values)
        )
        problem.A.assemble()
        for new, old in pairs:
            old[:] = new

        driven = domain.cells[(H > 0) | (penalty > 0) | afresh]
        forces = self._scratch.x
        forces.array[:] = 0
        fem.assemble_vector(forces.array, kernels.fracture_residual.bind([S], driven, self._values))
        forces.scatter_reverse(la.InsertMode.add)
        problem.r.array[:] = forces.array[: domain.owned]
        return problem
