"""One lamina on this rank: its two channels, and the strain that they both see."""

from functools import cache
from typing import NamedTuple

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc

from puck_pf.forms.elasticity import Degradation, energy_density, ply_strain, ply_stress
from puck_pf.parallel import on_each
from puck_pf.part.stack import Lamina
from puck_pf.physics import Floats
from puck_pf.physics.elasticity import reduced_stiffness
from puck_pf.physics.formulation import Formulation
from puck_pf.solver import kernels as k
from puck_pf.solver.cohesive_field import CohesiveField
from puck_pf.solver.layers import Layers
from puck_pf.solver.paper_field import PaperField
from puck_pf.solver.phase_field import Context, PhaseField

_FIELDS: dict[str, type[PhaseField]] = {"paper": PaperField, "cohesive": CohesiveField}


class ElasticKernels(NamedTuple):
    """The forms that follow from a ply's energy.

    Attributes:
        forces: The nodal forces of a displacement `u`.
        change: What the stiffness matrix gains from the damage that was last assembled, whose
            symbols end in `_assembled`, to the present one. With `stale` = 0, the whole matrix.
        strain: The matrix that takes a displacement to each cell's integral of the strain.
        stress: Each cell's integral of the degraded stress.
    """

    forces: k.Kernel
    change: k.Kernel
    strain: k.Kernel
    stress: k.Kernel


@cache
def _elastic_kernels(field: type[PhaseField]) -> ElasticKernels:
    now, before = field.stiffness_symbols(), field.stiffness_symbols()
    s = now | {f"{name}_assembled": symbol for name, symbol in before.items()}
    s |= k.coefficients(k.GEOMETRY, "u") | k.coefficients(k.CELLWISE_PAIR, "n")
    s |= k.coefficients(k.CELLWISE, "thickness") | k.constants(Q=(3, 3), stale=())
    u, n, Q, g = s["u"], s["n"], s["Q"], field.degradation(now)

    def forces(g: Degradation) -> ufl.Form:
        return ufl.derivative(s["thickness"] * energy_density(ply_strain(u, n), g, Q) * k.dx, u)

    # The energy is linear in g, so the change of the matrix is the matrix of the change of g.
    gain = (new - s["stale"] * old for new, old in zip(g, field.degradation(before), strict=True))
    w = k.by_cell(k.CELLWISE_TRIPLE)
    forms = (
        forces(g),
        ufl.derivative(forces(Degradation(*gain)), u),
        ufl.dot(ply_strain(ufl.TrialFunction(u.ufl_function_space()), n), w) * k.dx,
        ufl.dot(ply_stress(ply_strain(u, n), g, Q), w) * k.dx,
    )
    return ElasticKernels(*(k.Kernel(form, s) for form in forms))


class Ply:
    """The channels `fibre` and `inter_fibre` of a lamina.

    Attributes:
        lamina: What it is made of.
        cells: This rank's cells that it covers.
        values: The coefficients and constants of its elastic forms, apart from the damage.
        damage: Those that its channels change.
    """

    def __init__(
        self, lamina: Lamina, formulation: Formulation, layers: Layers, context: Context
    ) -> None:
        self.lamina, self._domain, self._layers = lamina, context.domain, layers
        domain, field = context.domain, _FIELDS[formulation.forms]
        self.kernels = on_each(domain.comm, lambda: _elastic_kernels(field))
        self._state = formulation.ply_state(lamina.material, lamina.lengths, len(domain.cells))
        self.channels = {
            kind: field(kind, cells, lamina, context)
            for kind, cells in self._state.channels.items()
        }
        thickness = domain.own_cells(lamina.thickness)
        self.covers = thickness > 0
        self.cells = domain.cells[self.covers]
        self.values = {
            "n": domain.function(domain.pairs, domain.own_cells(lamina.directions)),
            "Q": domain.constant(reduced_stiffness(lamina.material)),
            "thickness": domain.function(domain.cellwise, thickness),
        }
        self.damage = {
            name: value
            for channel in self.channels.values()
            for name, value in channel.stiffness_values.items()
        }
        spaces = [domain.triples, layers.spaces[lamina.layer]]
        self._strain_integral = petsc.assemble_matrix(
            self.kernels.strain.bind(spaces, self.cells, self.values)
        )
        self._strain_integral.assemble()
        self._strain = self._strain_integral.createVecLeft()

    def follow(self) -> None:
        """Hand the channels the cells' mean strain of a new unit solve."""
        self._strain_integral.mult(self._layers.vector, self._strain)
        strain = self._strain.array_r.reshape(-1, 3) / self._domain.areas[:, None]
        strain = np.asfortranarray(strain)  # the channels read it by component
        self._state.follow(strain, lambda kind: self.channels[kind].mean_phi())

    def degraded_stress(self) -> Floats:
        """The cells' mean (σ1, σ2, τ12)."""
        domain = self._domain
        values = self.values | self.damage | {"u": self._layers.u[self.lamina.layer]}
        form = self.kernels.stress.bind([domain.triples], self.cells, values)
        return fem.assemble_vector(form).array.reshape(-1, 3) / domain.areas[:, None]
