"""The stiffness matrix, kept up to date by adding its change where the damage has moved."""

from collections.abc import Sequence

import numpy as np
from dolfinx import fem, la
from dolfinx.fem import petsc

from puck_pf.case import Solver
from puck_pf.part.grips import Grips
from puck_pf.physics import Floats
from puck_pf.solver.domain import Domain
from puck_pf.solver.ply import Ply

DAMAGE_ERROR = 0.05  # what the matrix may lag behind 1 − φ, as a share of the tolerance on φ


class _PlyTerm:
    """One ply's share of the matrix, and the copies of its damage that this was assembled from.

    The matrix and the lift's forces must see the very same damage, since K is a small difference
    of their large terms. So both read these copies, which follow the ply's fields in steps.
    """

    def __init__(self, ply: Ply, domain: Domain) -> None:
        self.ply, self._domain = ply, domain
        self._fields = {n: f for n, f in ply.damage.items() if isinstance(f, fem.Function)}
        self.values = ply.values | ply.damage | {"stale": domain.constant(0)}
        self.values |= {f"{name}_assembled": value for name, value in ply.damage.items()}
        for name, field in self._fields.items():
            self.values |= {name: field.copy(), f"{name}_assembled": field.copy()}

    def change(self, tolerance: float | None) -> fem.Form:
        """The form of what the matrix lacks; with no `tolerance`, of the ply's whole share."""
        domain, V = self._domain, self._domain.vectors
        moved = np.full(len(domain.cells), tolerance is None)
        for name, field in self._fields.items():
            now, copy = field.x.array, self.values[name].x.array
            self.values[f"{name}_assembled"].x.array[:] = copy
            if field.function_space is domain.scalars:
                lags = np.abs(now - copy) > (tolerance or 0) * (1 - now)
                moved[domain.cells_at(lags)] = True
            else:
                moved |= (lags := now != copy)
            copy[lags] = now[lags]
        self.values["stale"].value = 0.0 if tolerance is None else 1.0
        return self.ply.kernels.change.bind(
            [V, V], domain.cells[moved & self.ply.covers], self.values
        )


class Stiffness:
    """The matrix A of the free unknowns, with 1 on the diagonal of the gripped ones.

    Attributes:
        free: Whether each of this rank's unknowns is free.
        lift: The displacement for U = 1 of the gripped unknowns, and 0 elsewhere.
    """

    def __init__(
        self, domain: Domain, plies: Sequence[Ply], grips: Grips, settings: Solver
    ) -> None:
        self._domain, self._settings = domain, settings
        V = domain.vectors
        pulled = 2 * domain.local_nodes(grips.loaded) + grips.axis
        dofs = [2 * domain.local_nodes(nodes) + axis for axis, nodes in enumerate(grips.held)]
        dofs[grips.axis] = np.union1d(dofs[grips.axis], pulled)
        self._bcs = [fem.dirichletbc(0.0, dofs[axis], V.sub(axis)) for axis in (0, 1)]
        lift = fem.Function(V)
        lift.x.array[pulled] = grips.sense
        self.lift = lift.x.array[: 2 * domain.owned]
        self.free = ~np.isin(np.arange(2 * domain.owned), np.concatenate(dofs))

        self._terms = [_PlyTerm(ply, domain) for ply in plies]
        at_grip = domain.cells_at(lift.x.array[grips.axis :: 2] != 0)
        self._lift_forces = [
            term.ply.kernels.forces.bind([V], at_grip, term.values | {"u": lift})
            for term in self._terms
        ]
        self._forces = fem.Function(V).x
        first = self._terms[0]
        self.A = petsc.create_matrix(
            first.ply.kernels.change.bind([V, V], domain.cells, first.values)
        )
        self._is_assembled = False

    def assemble(self) -> None:
        """Add the change in the cells whose damage has moved, or start afresh."""
        afresh = not (self._is_assembled and self._settings.reuse)
        tolerance = None if afresh else DAMAGE_ERROR * self._settings.pass_tolerance
        if afresh:
            self.A.zeroEntries()
        for term in self._terms:
            petsc.assemble_matrix(self.A, term.change(tolerance), self._bcs)
            # DOLFINx has just inserted the grips' diagonal. Without this, PETSc would refuse the
            # next ply's sums, and DOLFINx would not say so.
            self.A.assemble()
        self._is_assembled = True

    def lift_forces(self) -> Floats:
        """The forces on this rank's unknowns when only the grip has moved."""
        self._forces.array[:] = 0
        for form in self._lift_forces:
            fem.assemble_vector(self._forces.array, form)
        self._forces.scatter_reverse(la.InsertMode.add)
        return self._forces.array[: 2 * self._domain.owned]
