"""Giving back what earlier runs held, MPI communicators above all: a process has few of them.

On many ranks PETSc frees an object only in a collective call on its communicator, which is its
mesh's own. So we keep each mesh until its `Domain` has been garbage-collected on every rank, and then
call `PETSc.garbage_cleanup` on it.
"""

import copy
import gc
import weakref
from typing import Any

from mpi4py import MPI

from dolfinx import cpp
from petsc4py import PETSc

_meshes: list[tuple[weakref.ref, Any]] = []
_has_run = False


def keep_until_released(owner: object, mesh: Any) -> None:
    """Hold `mesh` for as long as `owner` lives, and until the next `release`."""
    global _has_run
    _has_run = True
    if mesh.comm.size > 1:
        _meshes.append((weakref.ref(owner), mesh))


def matrix_of(pattern: Any, mesh: Any) -> Any:
    """An empty matrix with this sparsity pattern, which is freed once it is dropped."""
    pattern.finalize()
    # DOLFINx 0.11 keeps a reference too many to what it returns. So take another handle, and empty that one.
    kept_for_ever = cpp.la.petsc.create_matrix(mesh.comm, pattern, "aij")
    matrix = copy.copy(kept_for_ever)
    kept_for_ever.destroy()
    return matrix


def release(comm: MPI.Comm) -> None:
    """Free what dropped runs on these ranks have left. Collective."""
    if _has_run:  # a first run has nothing to free, and the search takes a tenth of a second
        gc.collect()
    PETSc.garbage_cleanup(comm)
    for owner, mesh in list(_meshes):
        if comm.Compare(mesh.comm) == MPI.CONGRUENT and comm.allreduce(owner() is None, MPI.LAND):
            PETSc.garbage_cleanup(mesh.comm)
            _meshes.remove((owner, mesh))
