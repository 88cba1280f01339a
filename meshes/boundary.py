"""The edge of a mesh, and the places on it where stress has no limit: slits and sharp corners."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .plane_mesh import Floats, Indices, PlaneMesh, connected, cross

PROBE = 0.03  # of an edge's length: a gap or an overlap that is thinner counts as touching
SHARP = np.radians(65)  # more than the boundary turns over a length ℓ of a circle of radius ℓ
KINK = np.radians(40)  # a turn at one node, between straighter ones, that is no coarse circle
FOLD = np.radians(170)  # a turn that makes the tip of a slit


@dataclass(frozen=True)
class Boundary:
    """The edges that only one cell has. Each runs with the material on its left."""

    mesh: PlaneMesh

    @cached_property
    def _places(self) -> Indices:
        edges = np.sort(self.mesh.edges().reshape(-1, 2), axis=1)
        keys = edges @ [len(self.mesh.points), 1]
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        first = first[counts == 1]
        return first[edges[first, 0] != edges[first, 1]]

    @cached_property
    def edges(self) -> Indices:
        """The first and the last node of each edge."""
        return self.mesh.edges().reshape(-1, 2)[self._places]

    @property
    def cells(self) -> Indices:
        """The cell that each edge belongs to."""
        return self._places // 4

    @cached_property
    def vectors(self) -> Floats:
        """Each edge, from its first node to its last."""
        return np.diff(self.mesh.points[self.edges], axis=1)[:, 0]

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.vectors, axis=1)

    @cached_property
    def following(self) -> Indices:
        """The edge that starts where each one ends."""
        starting_at = np.empty(len(self.mesh.points), np.int64)
        starting_at[self.edges[:, 0]] = np.arange(len(self.edges))
        return starting_at[self.edges[:, 1]]

    @cached_property
    def turns(self) -> Floats:
        """The angle at each edge's last node by which the material there exceeds a half plane."""
        before, after = self.vectors, self.vectors[self.following]
        turns = -np.arctan2(cross(before, after), (before * after).sum(axis=1))
        return np.where(turns < 1e-3 - np.pi, np.pi, turns)  # round-off decides a slit's sign

    def covered(self, depth: float) -> NDArray[np.bool_]:
        """Whether another cell lies beside each edge, at `depth` of its length into the material."""
        inward = self.vectors @ [[0, 1], [-1, 0]]
        shares = np.array([0.13, 0.51, 0.88])[:, None, None]  # uneven, so as to miss a grid's nodes
        probes = self.mesh.points[self.edges[:, 0]] + shares * self.vectors + depth * inward
        probe, cell = cells_around(self.mesh, probes.reshape(-1, 2)).T
        edge = probe % len(self.edges)
        strangers = cell != self.cells[edge]
        if depth > 0:  # beside a thin cell, a probe may have left it for the next
            strangers &= np.isin(probe, probe[~strangers])
        return np.isin(np.arange(len(self.edges)), edge[strangers])

    @cached_property
    def is_face(self) -> NDArray[np.bool_]:
        """Whether each edge is a face of a slit or a seam: material touches it from outside."""
        return self.covered(-PROBE)

    def slits(self) -> list[Indices]:
        """The edges of each slit or seam, of both its faces."""
        faces = np.flatnonzero(self.is_face)
        if not len(faces):
            return []
        middles = self.mesh.points[self.edges[faces]].mean(axis=1)
        near = KDTree(middles).query_ball_point(middles, 1.1 * self.lengths[faces])
        pairs = np.array([(one, other) for one, found in enumerate(near) for other in found])
        labels = connected(pairs, len(faces))
        return [faces[labels == label] for label in range(labels.max() + 1)]

    @cached_property
    def tips(self) -> Indices:
        """The nodes at which a slit ends inside the material."""
        return self.edges[self.turns > FOLD, 1]

    def sharp_corners(self, length: float) -> Indices:
        """A node in each notch or inner corner whose radius is under `length`, slits' tips too."""
        turns, following = self.turns, self.following
        total, most, where = turns.copy(), turns.copy(), np.arange(len(turns))
        ahead, left = following.copy(), length - self.lengths[following]
        for _ in range(len(turns)):
            if not (reached := left > 0).any():
                break
            total += np.where(reached, turns[ahead], 0)
            sharper = reached & (turns[ahead] > most)
            most, where = np.where(sharper, turns[ahead], most), np.where(sharper, ahead, where)
            ahead = following[ahead]
            left = left - self.lengths[ahead]
        beside = np.abs(turns[following])
        beside[following] = np.maximum(beside[following], np.abs(turns))
        alone = (turns > KINK) & (turns > 2 * beside)
        sharp = np.union1d(where[total > SHARP], np.flatnonzero(alone | (turns > SHARP)))
        return self.edges[sharp[np.argsort(-turns[sharp], kind="stable")], 1]

    def edges_on(self, nodes: Indices) -> Indices:
        """The edges that have both ends among `nodes`."""
        return np.flatnonzero(np.isin(self.edges, nodes).all(axis=1))

    def node_lengths(self, edges: Indices | slice = slice(None)) -> Floats:
        """For each node of the mesh, its share of the length of these edges, or of all."""
        halves = np.repeat(self.lengths[edges] / 2, 2)
        return np.bincount(self.edges[edges].ravel(), halves, len(self.mesh.points))

    def ends_of(self, nodes: Indices) -> Indices:
        """Where a run of edges on `nodes` stops in mid-side. Held, that is a crack's tip."""
        on = np.isin(self.edges, nodes).all(axis=1)
        stops = (on != on[self.following]) & (np.abs(self.turns) < np.radians(20))
        return self.edges[stops, 1]


def cells_around(mesh: PlaneMesh, places: Floats) -> Indices:
    """A row for each place that is inside a cell: the place's index, and the cell's."""
    centres = mesh.centres()
    reach = np.linalg.norm(mesh.points[mesh.cells] - centres[:, None], axis=2).max(axis=1)
    tree = KDTree(places)
    near = np.flatnonzero(tree.query_ball_point(centres, reach, return_length=True))
    found = tree.query_ball_point(centres[near], reach[near])
    cells = np.repeat(near, [len(each) for each in found])
    which = np.concatenate([*found, []]).astype(np.int64)
    corners = mesh.points[mesh.cells[cells]] - places[which, None]
    ahead = np.roll(corners, -1, axis=1)
    winding = np.arctan2(cross(corners, ahead), (corners * ahead).sum(axis=2)).sum(axis=1)
    return np.column_stack([which, cells])[winding > 1.5 * np.pi]
