"""What holds the unknowns: the grips, and the ties that keep layers together at some nodes."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from dolfinx import fem
from numpy.typing import NDArray
from petsc4py import PETSc

from puck_pf.part import Setup
from puck_pf.physics import Floats
from puck_pf.solver.domain import Domain
from puck_pf.solver.layers import Layers
from puck_pf.solver.ply import Ply

RIGID = 1e5  # a tie's stiffness over that of the stiffest cell
SPRING = np.array([1.0, -1, -1, 1])  # the matrix of a unit spring between two unknowns


class Constraints:
    """Arrays have the layers' shape, for the owned nodes.

    Attributes:
        present: Whether each layer has material at each owned node.
        free: Whether each unknown is free. One of a layer that is not present is held at zero.
        lift: Each layer's displacement for U = 1 of the gripped unknowns, and 0 elsewhere.
        bcs: The unknowns that are not free, for each layer's assembly.
        spliced: The owned nodes at which some layers are tied, but not all.
    """

    def __init__(self, domain: Domain, layers: Layers, plies: Sequence[Ply], setup: Setup) -> None:
        self._domain, self._layers, grips, owned = domain, layers, setup.grips, domain.owned
        present = np.zeros(layers.shape[:2], bool)
        for ply in plies:
            present[domain.local.cells[ply.cells], ply.lamina.layer] = True
        present = np.column_stack([domain.shared(layer) for layer in present.T])
        free = np.repeat(present[..., None], 2, axis=2)
        for axis, nodes in enumerate(grips.held):
            free[domain.local_nodes(nodes), :, axis] = False
        pulled = domain.local_nodes(grips.loaded)
        free[pulled, :, grips.axis] = False
        self.lift = layers.functions()
        self.lift[0].x.array.reshape(layers.shape)[pulled, :, grips.axis] = grips.sense
        self.present, self.free = present[:owned], free[:owned]

        unknowns = np.arange(free.size, dtype=np.int32).reshape(free.shape)
        self.bcs = [
            [
                fem.dirichletbc(0.0, unknowns[~free[:, layer, axis], layer, axis], V.sub(axis))
                for axis in (0, 1)
            ]
            for layer, V in enumerate(layers.spaces)
        ]

        def own(nodes: Any) -> NDArray[np.bool_]:
            return np.isin(domain.node_ids[:owned], nodes)

        gripped = own(np.concatenate([grips.fixed, grips.loaded]))
        self._ties = [(pair, gripped) for pair in combinations(range(layers.shape[1]), 2)]
        self.spliced = np.zeros(owned, bool)
        for splice in setup.stack.splices:
            self._ties.append((splice.layers, own(splice.nodes)))
            self.spliced |= own(splice.nodes)
        laminae = setup.stack.laminae
        self._rigid = RIGID * sum(each.material.E1 * each.thickness.max() for each in laminae)

    def springs(
        self, layers: tuple[int, int], stiffness: Floats
    ) -> tuple[NDArray[np.int32], Floats]:
        """The two unknowns and the 2 × 2 matrix of each spring that joins these layers at a node."""
        a, b = layers
        node, axis = np.nonzero((stiffness != 0)[:, None] & self.free[:, a] & self.free[:, b])
        ids = self._layers.ids
        ends = np.column_stack([ids[node, a, axis], ids[node, b, axis]])
        return ends, stiffness[node, None] * SPRING

    def matrix(self, like: Any, contacts: Sequence[tuple[int, int]]) -> Any:
        """The ties, and 1 on the diagonal of what is not free. It has room for the contacts."""
        held = self._layers.ids[: self._domain.owned][~self.free]
        rows, columns, values = [held], [held], [np.ones(len(held))]
        everywhere = np.ones(self._domain.owned)
        for pair, where, stiffness in (
            *((pair, where, self._rigid) for pair, where in self._ties),
            *((pair, everywhere, 0.0) for pair in contacts),
        ):
            ends, matrices = self.springs(pair, where * 1.0)
            rows.append(ends[:, [0, 0, 1, 1]].ravel())
            columns.append(ends[:, [0, 1, 0, 1]].ravel())
            values.append(stiffness * matrices.ravel())
        matrix = PETSc.Mat().create(like.comm)
        matrix.setSizes(like.getSizes(), 2)
        matrix.setType("aij")
        matrix.setPreallocationCOO(np.concatenate(rows), np.concatenate(columns))
        matrix.setValuesCOO(np.concatenate(values))
        return matrix
