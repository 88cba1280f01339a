"""The stiffness matrix, kept up to date by adding its change where the damage has moved."""

from collections.abc import Sequence

import numpy as np
from dolfinx import cpp, fem, la
from petsc4py import PETSc

from puck_pf.case import Solver
from puck_pf.physics import Floats
from puck_pf.solver.constraints import Constraints
from puck_pf.solver.domain import Domain
from puck_pf.solver.interface import Interface
from puck_pf.solver.layers import Layers
from puck_pf.solver.ply import Ply

DAMAGE_ERROR = 0.05  # what the matrix may lag behind 1 − φ, as a share of the tolerance on φ


class _PlyTerm:
    """One ply's share of the matrix, and the copies of its damage that this was assembled from.

    The matrix and the lift's forces must see the very same damage, since K is a small difference
    of their large terms. So both read these copies, which follow the ply's fields in steps.
    """

    def __init__(self, ply: Ply, domain: Domain, layers: Layers) -> None:
        self.ply, self._domain, self.space = ply, domain, layers.spaces[ply.lamina.layer]
        self._fields = {n: f for n, f in ply.damage.items() if isinstance(f, fem.Function)}
        self.values = ply.values | ply.damage | {"stale": domain.constant(0)}
        self.values |= {f"{name}_assembled": value for name, value in ply.damage.items()}
        for name, field in self._fields.items():
            self.values |= {name: field.copy(), f"{name}_assembled": field.copy()}

    def change(self, tolerance: float | None) -> fem.Form:
        """The form of what the matrix lacks; with no `tolerance`, of the ply's whole share."""
        domain, V = self._domain, self.space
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
    """The matrix A of the free unknowns, with 1 on the diagonal of the others."""

    def __init__(
        self,
        domain: Domain,
        layers: Layers,
        plies: Sequence[Ply],
        interfaces: Sequence[Interface],
        constraints: Constraints,
        settings: Solver,
    ) -> None:
        self._domain, self._settings, self._constraints = domain, settings, constraints
        self._terms = [_PlyTerm(ply, domain, layers) for ply in plies]
        self._springs = {interface: np.zeros(domain.owned) for interface in interfaces}
        lift = constraints.lift
        at_grip = domain.cells_at(lift[0].x.array.reshape(layers.shape).any(axis=(1, 2)))
        self._lift_forces = [
            term.ply.kernels.forces.bind(
                [term.space], at_grip, term.values | {"u": lift[term.ply.lamina.layer]}
            )
            for term in self._terms
        ]
        self._forces = layers.functions()[0].x

        forms = [
            term.ply.kernels.change.bind([term.space] * 2, domain.cells, term.values)
            for term in {term.ply.lamina.layer: term for term in self._terms}.values()
        ]
        pattern = fem.create_sparsity_pattern(forms[0])
        for form in forms[1:]:
            fem.build_sparsity_pattern(pattern, form)
        pattern.finalize()
        self.A = cpp.la.petsc.create_matrix(domain.comm, pattern, "aij")
        self._has_pattern = False
        self.retie()

    def retie(self) -> None:
        """Take up the constraints as they are now. The next assembly starts afresh."""
        contacts = [interface.contact.layers for interface in self._springs]
        self._ties, self._is_assembled = self._constraints.matrix(self.A, contacts), False

    def assemble(self) -> None:
        """Add the change in the cells whose damage has moved, or start afresh."""
        A, afresh = self.A, not (self._is_assembled and self._settings.reuse)
        tolerance = DAMAGE_ERROR * self._settings.pass_tolerance
        if afresh:
            A.zeroEntries()
        for term in self._terms:
            form = term.change(None if afresh else tolerance)
            bcs = [bc._cpp_object for bc in self._constraints.bcs[term.ply.lamina.layer]]
            # The public function would also close the assembly, for each ply, and that is slow.
            data = fem.pack_constants(form), fem.pack_coefficients(form)
            cpp.fem.petsc.assemble_matrix(A, form._cpp_object, *data, bcs, False)
        if afresh:
            A.assemble()
            structure = PETSc.Mat.Structure
            known = structure.SUBSET_NONZERO_PATTERN if self._has_pattern else structure.DIFFERENT
            A.axpy(1.0, self._ties, known)
        for interface, assembled in self._springs.items():
            assembled *= not afresh
            change = (springs := interface.springs) - assembled
            change[np.abs(change) <= tolerance * springs] = 0
            if change.any():
                ends, matrices = self._constraints.springs(interface.contact.layers, change)
                A.setValuesRCV(ends, ends, matrices, PETSc.InsertMode.ADD_VALUES)
                assembled += change
        A.assemble()
        self._is_assembled = self._has_pattern = True

    def lift_forces(self) -> Floats:
        """The forces on this rank's unknowns when only the grip has moved."""
        self._forces.array[:] = 0
        for form in self._lift_forces:
            fem.assemble_vector(self._forces.array, form)
        self._forces.scatter_reverse(la.InsertMode.add)
        return self._forces.array[: self._constraints.free.size]
