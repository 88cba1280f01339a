"""Giving back what earlier runs held, MPI communicators above all: a process has few of them.

On many ranks PETSc frees an object only in a collective call on its communicator, which is its
mesh's own. So we keep each mesh until its `Domain` has been garbage-collected on every rank, and then
call `PETSc.garbage_cleanup` on it.
"""

import gc
import weakref
from typing import Any

from mpi4py import MPI

from petsc4py import PETSc

_meshes: list[tuple[weakref.ref, Any]] = []
_has_run = False


def keep_until_released(owner: object, mesh: Any) -> None:
    """Hold `mesh` for as long as `owner` lives, and until the next `release`."""
    global _has_run
    _has_run = True
    if mesh.comm.size > 1:
        _meshes.append((weakref.ref(owner), mesh))


def release(comm: MPI.Comm) -> None:
    """Free what dropped runs on these ranks have left. Collective."""
    if _has_run:  # a first run has nothing to free, and the search takes a tenth of a second
        gc.collect()
    for owner, mesh in list(_meshes):
        if comm.Compare(mesh.comm) == MPI.CONGRUENT and comm.allreduce(owner() is None, MPI.LAND):
            PETSc.garbage_cleanup(mesh.comm)
            _meshes.remove((owner, mesh))
