"""A first guess from the last few solves: cracks grow smoothly, so corrections resemble each other."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mpi4py import MPI

import numpy as np
from numpy.typing import NDArray
from petsc4py import PETSc

from puck_pf.physics import Floats
from puck_pf.solver.linear.minimizer import Quadratic


class WarmStart:
    """Starts x at the least energy over all mixes of the changes that the last few solves made to it."""

    def __init__(self, problem: Quadratic, enabled: bool, directions: int = 7) -> None:
        """PETSc multiplies four columns in one sweep over A, and x is one. So take 3 or 7 `directions`."""
        self._problem, self._enabled = problem, enabled
        self._comm = problem.x.comm.tompi4py()
        self._count = 0
        sizes = problem.x.getSizes(), (None, 1 + directions if enabled else 0)
        self._columns = PETSc.Mat().createDense(sizes, comm=problem.x.comm)  # x, then the changes
        self._columns.assemble()
        self._images: Any = None

    @contextmanager
    def guess(self, pinned: NDArray[np.bool_] | None = None) -> Iterator[Floats | None]:
        """Wraps a solve. Before it, improve x but for its `pinned` entries. After it, store x's change.

        It yields the gradient at the improved x, if that is known.
        """
        if not self._enabled:
            yield None
            return
        x, columns = self._problem.x, self._columns.getDenseArray().T
        start, changes = columns[0], columns[1:]
        start[:] = x.array_r
        yield self._improve(changes, pinned) if self._count else None
        correction = x.array_r - start
        if self._comm.allreduce(bool(correction.any()), MPI.LOR):
            changes[self._count % len(changes)] = correction
            self._count += 1

    def _improve(self, changes: Floats, pinned: NDArray[np.bool_] | None) -> Floats:
        problem, at = self._problem, np.flatnonzero([] if pinned is None else pinned)
        kept, changes[:, at] = changes[:, at], 0
        self._images = problem.A.matMult(self._columns, self._images)
        images = self._images.getDenseArray().T
        images[0] += problem.r.array_r  # the gradient at x
        products = changes @ images.T
        self._comm.Allreduce(MPI.IN_PLACE, products)
        slopes, gram = products[:, 0], products[:, 1:]
        scale = 1 / np.sqrt(np.where(np.diag(gram) > 1e-200, np.diag(gram), np.inf))
        weights = scale * np.linalg.lstsq(scale[:, None] * gram * scale, -scale * slopes, 1e-10)[0]
        problem.x.array[:] += weights @ changes
        changes[:, at] = kept
        return np.append(1, weights) @ images
