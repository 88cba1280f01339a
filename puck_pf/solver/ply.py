"""One fibre direction of the specimen, with its two channels."""

from typing import NamedTuple

import numpy as np
from dolfinx import fem
from dolfinx.fem import petsc

from puck_pf.case import Case
from puck_pf.case.material import CHANNELS
from puck_pf.physics import Floats
from puck_pf.physics.cell_state import CellState
from puck_pf.physics.elasticity import reduced_stiffness
from puck_pf.solver.domain import Domain
from puck_pf.solver.phase_field import PhaseField
from puck_pf.solver.quadratic import Work


class Channel(NamedTuple):
    """A failure mechanism of one ply: its state in the cells, and its phase field."""

    cells: CellState
    field: PhaseField


class Ply:
    """The channels `fibre` and `inter_fibre`, and the strain that they both see.

    Attributes:
        values: This ply's coefficients and constants of the elastic forms.
    """

    def __init__(
        self, domain: Domain, angle: float, thickness: float, case: Case, work: Work
    ) -> None:
        self._domain = domain
        self._Q = reduced_stiffness(case.material)
        n, m = case.specimen.unit_vector(angle), case.specimen.unit_vector(angle + 90)
        paths = {"fibre": m, "inter_fibre": n}  # a crack cuts the fibres, or runs between them
        self.channels = {}
        for name in CHANNELS:
            cells = CellState(name, case.material, len(domain.cells), case.model.signed_reversal)
            self.channels[name] = Channel(cells, PhaseField(domain, cells, paths[name], case, work))
        self.values = {
            "phi_f": self.channels["fibre"].field.phi,
            "phi_if": self.channels["inter_fibre"].field.phi,
            "n": domain.constant(n),
            "Q": domain.constant(self._Q),
            "thickness": domain.constant(thickness),
        }
        spaces = [domain.triples, domain.vectors]
        integral = domain.kernels.strain_integral.bind(spaces, domain.cells, self.values)
        self._strain_integral = petsc.assemble_matrix(integral)
        self._strain_integral.assemble()
        self._u, self._strain = self._strain_integral.createVecs()

    def follow(self, u: fem.Function) -> None:
        """Hand the channels the cells' mean strain, and undegraded stress, of a new unit solve."""
        self._u.array[:] = u.x.array[: 2 * self._domain.owned]
        self._strain_integral.mult(self._u, self._strain)
        strain = self._strain.array_r.reshape(-1, 3) / self._domain.areas[:, None]
        strain = np.asfortranarray(strain)  # the channels read it by component
        stress = (self._Q @ strain.T).T
        for channel in self.channels.values():
            channel.cells.set_unit_response(strain, stress)

    def degraded_stress(self, u: fem.Function) -> Floats:
        """The cells' mean (σ1, σ2, τ12)."""
        domain = self._domain
        form = domain.kernels.stress_integral.bind(
            [domain.triples], domain.cells, self.values | {"u": u}
        )
        return fem.assemble_vector(form).array.reshape(-1, 3) / domain.areas[:, None]
