"""The plies of a specimen, gathered into the groups that the solver gives fields to."""

from typing import NamedTuple

import numpy as np

from puck_pf.case import Case, Material
from puck_pf.meshes.boundary import Boundary
from puck_pf.meshes.plane_mesh import Indices, cross
from puck_pf.part.grips import named_nodes
from puck_pf.physics import Floats
from puck_pf.physics.formulation import Formulation

ALONG_FIBRES = np.sin(np.radians(10.001))


class Lamina(NamedTuple):
    """Plies that are alike, and so share their damage. Arrays have one row, or one for each cell.

    Attributes:
        name: What its fields' names end in.
        angle: Of its fibres, from the load axis.
        material: Its card.
        directions: The unit vector along its fibres.
        thickness: Of all its plies together.
        lengths: ℓ of each channel.
        seed: The nodes that have a crack between the fibres before any load.
    """

    name: str
    angle: float
    material: Material
    directions: Floats
    thickness: Floats
    lengths: dict[str, float]
    seed: Indices


class Stack(NamedTuple):
    """All the material of a part."""

    laminae: list[Lamina]


def build_stack(case: Case, formulation: Formulation, boundary: Boundary, h: float) -> Stack:
    """The specimen's plies, on the mesh that has this boundary."""
    specimen, lengths = case.specimen, formulation.lengths(case.material, h)
    laminae = []
    for angle, thickness in specimen.plies:
        directions, seed = np.array([specimen.unit_vector(angle)]), np.empty(0, np.int64)
        if formulation.is_narrow:
            seed = _seed(boundary, directions, specimen.precrack)
        laminae.append(
            Lamina(
                f"{angle:g}", angle, case.material, directions, np.array([thickness]), lengths, seed
            )
        )
    return Stack(laminae)


def _seed(boundary: Boundary, directions: Floats, precrack: str | None) -> Indices:
    """The tips of slits, their faces where those run along the fibres, and the user's nodes."""
    mesh, nodes = boundary.mesh, [boundary.tips]
    for faces in boundary.slits() if len(boundary.tips) else ():
        if np.isin(boundary.edges[faces], boundary.tips).any():
            n = np.broadcast_to(directions, (len(mesh.cells), 2))[boundary.cells[faces]]
            sines = cross(boundary.vectors[faces], n) / boundary.lengths[faces]
            nodes.append(boundary.edges[faces[np.abs(sines) <= ALONG_FIBRES]].ravel())
    if precrack:
        nodes.append(named_nodes(mesh, precrack, "precrack"))
    return np.unique(np.concatenate(nodes))
