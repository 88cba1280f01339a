"""From the nodes and cells of a file, as they were written, to a mesh that can be solved on."""

from dataclasses import dataclass, field

import numpy as np

from .plane_mesh import Floats, Indices, MeshError, PlaneMesh, cross


@dataclass
class RawMesh:
    """What a reader found. Nodes are known by labels, which may have gaps.

    Attributes:
        labels: Each node's label.
        points: Each node's x and y, and perhaps z.
        blocks: Triangles or quadrilaterals, as rows of node labels. Corners come first, and the
            number of corners comes with each block.
        sets: Named groups of node labels.
        notes: What a user should know of how the file was read.
    """

    labels: Indices
    points: Floats
    blocks: list[tuple[int, Indices]] = field(default_factory=list)
    sets: dict[str, Indices] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add_to_set(self, name: str, labels: Indices) -> None:
        self.sets[name] = np.union1d(self.sets.get(name, labels), labels).astype(np.int64)


def clean(raw: RawMesh, scale: float) -> PlaneMesh:
    """Keep each cell once and the nodes that cells use. Nodes at one place stay apart."""
    blocks = [(corners, rows) for corners, rows in raw.blocks if len(rows)]
    if not blocks:
        raise MeshError(
            "it has no triangles or quadrilaterals. If it has physical groups, gmsh saves only "
            "their cells: put the surface in one too"
        )
    notes = list(raw.notes)
    if any(rows.shape[1] > corners for corners, rows in blocks):
        notes.append("The mesh has second-order cells; only their corners are used.")
    cells = _collapse(np.vstack([rows[:, [0, 1, 2, corners - 1]] for corners, rows in blocks]))
    cells = _once_each(cells, notes)

    used, cells = np.unique(cells, return_inverse=True)
    points = _coordinates(raw, used) * scale
    sets = {name: np.flatnonzero(np.isin(used, labels)) for name, labels in raw.sets.items()}
    mesh = PlaneMesh(points, cells.reshape(-1, 4), sets, tuple(notes)).counter_clockwise()
    _check_cells(mesh, scale)
    return mesh


def _collapse(cells: Indices) -> Indices:
    """Turn each cell that repeats a node so that the pair comes last."""
    repeats = cells == np.roll(cells, -1, axis=1)
    shift = np.where(repeats.any(axis=1), repeats.argmax(axis=1) - 2, 0)
    return np.take_along_axis(cells, (np.arange(4) + shift[:, None]) % 4, axis=1)


def _once_each(cells: Indices, notes: list[str]) -> Indices:
    keys = cells.copy()
    keys[cells[:, 2] == cells[:, 3], 3] = -1
    _, first = np.unique(np.sort(keys, axis=1), axis=0, return_index=True)
    if repeated := len(cells) - len(first):
        notes.append(
            f"{repeated:,} cells of the mesh repeat others on the same nodes; each counts once."
        )
    return cells[np.sort(first)]


def _coordinates(raw: RawMesh, used: Indices) -> Floats:
    labels, rows = np.unique(raw.labels, return_index=True)
    if len(missing := np.setdiff1d(used, labels)):
        raise MeshError(f"a cell uses node {missing[0]}, which is not defined")
    points = np.asarray(raw.points, float)[rows[np.searchsorted(labels, used)]]
    if not (np.abs(points) < 1e30).all():
        raise MeshError("a node has a coordinate that is not a finite number")
    extent = np.ptp(points, axis=0)
    if len(extent) > 2 and extent[2] > 1e-6 * extent.max():
        raise MeshError(f"it is 3D, or not in the x–y plane: z spans {extent[2]:.4g}")
    return np.ascontiguousarray(points[:, :2])


def _check_cells(mesh: PlaneMesh, scale: float) -> None:
    def refuse(bad: Indices, what: str) -> None:
        if len(bad):
            x, y = mesh.centres()[bad[0]] / scale
            raise MeshError(f"{len(bad)} cell(s) {what}, the first around ({x:.6g}, {y:.6g})")

    corners = mesh.points[mesh.cells]
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    at_corners = cross(ahead, behind)
    # The Jacobian is linear in a cell, and has to be positive at the Gauss points.
    mean = at_corners.mean(axis=1, keepdims=True)
    at_gauss_points = mean + (at_corners - mean) / np.sqrt(3)
    flat = at_gauss_points.min(axis=1) <= 1e-9 * (ahead**2).sum(axis=2).max(axis=1)
    refuse(np.flatnonzero(flat), "are degenerate: flat, twisted or folded in")

    # Neighbours run along their common edge in opposite senses, unless they lie on each other.
    edges = mesh.edges().reshape(-1, 2)
    real = np.flatnonzero(edges[:, 0] != edges[:, 1])
    refuse(real[_repeats(edges[real] @ [len(mesh.points), 1])] // 4, "overlap their neighbours")
    pairs = mesh.neighbours()
    refuse(pairs[_repeats(pairs @ [len(mesh.cells), 1]), 0], "are degenerate: they share two edges")
    places = np.round(mesh.centres() / (1e-4 * mesh.sizes().min()))
    refuse(_repeats(places @ [1, 1j]), "lie on others, but have nodes of their own")


def _repeats(keys: np.ndarray) -> Indices:
    """Where a key stands that has stood before."""
    return np.setdiff1d(np.arange(len(keys)), np.unique(keys, return_index=True)[1])
