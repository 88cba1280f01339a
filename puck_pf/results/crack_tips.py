"""How many crack tips have grown through a mesh, read from its last phase field."""

from typing import NamedTuple

import numpy as np

from puck_pf.meshes.boundary import Boundary
from puck_pf.meshes.plane_mesh import Floats, PlaneMesh, connected

CRACKED = 0.8  # the φ above which a node lies in a crack
MINOR = 0.1  # of the longest crack's length: a shorter one is not counted
END = 0.2  # the share of a crack's length, at either end, in which it may meet an edge


class Tips(NamedTuple):
    """The number of tips, and the usual size in mm of the cells that they have gone through."""

    number: int
    cell_size: float


def find_tips(mesh: PlaneMesh, phi: Floats) -> Tips:
    """A crack that starts from an edge has one tip, and any other has two.

    Nodes on the edges are left out. So a slit's seeded faces are no crack, and do not join the
    cracks at its two ends into one.
    """
    on_edge = np.zeros(len(phi), bool)
    on_edge[Boundary(mesh).edges] = True
    cracked = (phi > CRACKED) & ~on_edge
    if not cracked.any():
        return Tips(0, 0.0)
    cells = np.flatnonzero(cracked[mesh.cells].any(axis=1))
    corners = mesh.cells[cells]
    # Two cells belong to one crack if they share a node that is not on an edge.
    cell, corner = np.nonzero(~on_edge[corners])
    pairs = np.column_stack([cell, len(cells) + corners[cell, corner]])
    labels = connected(pairs, len(cells) + len(phi))[: len(cells)]

    cracks = []
    for label in np.unique(labels):
        nodes = np.unique(corners[labels == label])
        points = mesh.points[nodes]
        along = points @ np.linalg.eigh(np.cov(points.T))[1][:, -1]
        length = np.ptp(along)
        from_middle = np.abs((along - along.min()) / length - 0.5)[on_edge[nodes]]
        cracks.append((length, 1 if (from_middle > 0.5 - END).any() else 2))
    longest = max(length for length, _ in cracks)
    number = sum(tips for length, tips in cracks if length > MINOR * longest)
    return Tips(number, float(np.median(mesh.sizes()[cells])))
