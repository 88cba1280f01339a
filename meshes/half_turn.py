"""Meshes that are the same when turned by 180° about the origin.

Such a mesh lists the cells of one half, and then their images in the same order, corner by corner.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .plane_mesh import Indices, MeshError, PlaneMesh

SAME_PLACE = 1e-7  # of the mesh's extent


class HalfTurn(NamedTuple):
    """How a mesh falls on itself.

    Attributes:
        image: For each node, the one onto which it is turned.
        cells: How many cells the first half has. A cell's image is that many further on.
        seam: The nodes that both halves share. Each one's image is among them.
    """

    image: Indices
    cells: int
    seam: Indices


def with_image(half: PlaneMesh) -> PlaneMesh:
    """The half with x ≥ 0, welded to its image. Its nodes on x = 0 must lie alike above and below."""
    points, tolerance = half.points.copy(), SAME_PLACE * half.extent.max()
    on_seam = np.abs(points[:, 0]) < tolerance
    seam = np.flatnonzero(on_seam)
    gaps, nearest = KDTree(points[seam]).query(-points[seam])
    if gaps.max() > tolerance:
        raise MeshError("gmsh has meshed the two ends of the centre line differently")
    image = len(points) + np.cumsum(~on_seam) - 1
    image[seam] = seam[nearest]
    points[seam] = (points[seam] - points[image[seam]]) / 2
    cells = np.vstack([half.cells, image[half.cells]])
    return PlaneMesh(np.vstack([points, -points[~on_seam]]), cells)


def half_turn_of(mesh: PlaneMesh) -> HalfTurn | None:
    """None if the mesh's second half is not the image of its first."""
    if len(mesh.cells) % 2:
        return None
    first, second = np.split(mesh.cells, 2)
    if np.abs(mesh.points[first] + mesh.points[second]).max() > SAME_PLACE * mesh.extent.max():
        return None
    image = np.empty(len(mesh.points), np.int64)
    image[first], image[second] = second, first
    return HalfTurn(image, len(first), np.intersect1d(first, second))
