"""Meshes that are the same when turned by 180° about the origin."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .plane_mesh import Floats, Indices, MeshError, PlaneMesh

SAME_PLACE = 1e-7  # of the mesh's extent


class HalfTurn(NamedTuple):
    """How a mesh falls on itself.

    Attributes:
        image: For each node, the one onto which it is turned.
        cell_image: Likewise for each cell.
        corners: The nodes of every cell.
        half: The cells of one half, which is that with x > 0.
        seam: The nodes that both halves share. Each one's image is among them.
    """

    image: Indices
    cell_image: Indices
    corners: Indices
    half: Indices
    seam: Indices


def with_image(half: PlaneMesh) -> PlaneMesh:
    """The half with x ≥ 0, welded to its image. Its nodes on x = 0 must lie alike above and below."""
    points, tolerance = half.points.copy(), SAME_PLACE * half.extent.max()
    on_seam = np.abs(points[:, 0]) < tolerance
    seam = np.flatnonzero(on_seam)
    if (nearest := _opposite(points[seam], tolerance)) is None:
        raise MeshError("gmsh has meshed the two ends of the centre line differently")
    image = len(points) + np.cumsum(~on_seam) - 1
    image[seam] = seam[nearest]
    points[seam] = (points[seam] - points[image[seam]]) / 2
    cells = np.vstack([half.cells, image[half.cells]])
    return PlaneMesh(np.vstack([points, -points[~on_seam]]), cells)


def half_turn_of(mesh: PlaneMesh) -> HalfTurn | None:
    """None if the mesh does not fall on itself."""
    cells, tolerance = mesh.cells, SAME_PLACE * mesh.extent.max()
    weights = np.ones(cells.shape)
    weights[mesh.is_triangle, 3] = 0
    centres = np.einsum("ck,cki->ci", weights, mesh.points[cells]) / weights.sum(axis=1)[:, None]
    if (cell_image := _opposite(centres, tolerance)) is None:
        return None
    # The two faces of a slit have nodes at the same places. The cells around them tell them apart.
    around = np.zeros_like(mesh.points)
    np.add.at(around, cells, weights[..., None] * (centres[:, None] - mesh.points[cells]))
    image = _opposite(np.hstack([mesh.points, around]), tolerance)
    x, y = centres.T
    is_kept = np.where(np.abs(x) > tolerance, x > 0, y > 0)
    if image is None or (is_kept == is_kept[cell_image]).any():
        return None
    seam = np.intersect1d(cells[is_kept], cells[~is_kept])
    return HalfTurn(image, cell_image, cells, np.flatnonzero(is_kept), seam)


def _opposite(places: Floats, tolerance: float) -> Indices | None:
    """For each row, the one that is its negative. None if any row has none."""
    gaps, nearest = KDTree(places).query(-places, distance_upper_bound=tolerance)
    return nearest if np.isfinite(gaps).all() else None
