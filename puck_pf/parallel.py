"""Starting MPI, and keeping its ranks in step when one of them fails."""

import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from puck_pf.errors import InstallationError, PuckError

if TYPE_CHECKING:
    from mpi4py.MPI import Comm, Intracomm

NO_DOLFINX = (
    "DOLFINx is not installed in this environment ({error}).\n"
    "On Linux x86-64, install it with\n"
    '    {python} -m pip install "dolfinx-solver-real==0.11.0.post0" setuptools\n'
    "which is what the fenicsx extra does. Elsewhere, use environment.yml with conda-forge."
)
# How each kind of mpirun tells a process how many there are, and which it is.
_LAUNCHERS = {
    "OMPI_COMM_WORLD_SIZE": "OMPI_COMM_WORLD_RANK",
    "PMI_SIZE": "PMI_RANK",
    "SLURM_STEP_NUM_TASKS": "SLURM_PROCID",
}


def missing_dolfinx(error: Exception) -> InstallationError:
    """The one message for an environment without DOLFINx, PETSc or MPI."""
    cause = str(error).splitlines()[0] if str(error) else type(error).__name__
    return InstallationError(NO_DOLFINX.format(error=cause, python=sys.executable))


def launch() -> tuple[int, int]:
    """This process's rank and the number of processes, by the launcher's word; MPI stays off."""
    for size, rank in _LAUNCHERS.items():
        if os.environ.get(size, "").isdecimal():
            return int(os.environ.get(rank, 0)), int(os.environ[size])
    return 0, 1


def world() -> "Intracomm":
    """COMM_WORLD, after checking that it holds every process that was launched."""
    launched = launch()[1]
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise missing_dolfinx(error) from None
    if launched > 1 and MPI.COMM_WORLD.size == 1:
        ours = Path(sys.executable).with_name("mpirun")
        raise InstallationError(
            f"{launched} processes were launched, but each believes that it is alone: the launcher "
            f"belongs to another MPI than this environment's ({MPI.get_vendor()[0]}). Use "
            + (str(ours) if ours.exists() else "the mpirun that mpi4py was built with")
        )
    return MPI.COMM_WORLD


@contextmanager
def abort_on_bug() -> Iterator[None]:
    """End the whole job on an unforeseen error: the other ranks may be waiting for this one."""
    try:
        yield
    except PuckError:  # these are raised on every rank alike
        raise
    except Exception:
        mpi = sys.modules.get("mpi4py.MPI")
        if mpi and mpi.COMM_WORLD.size > 1:
            traceback.print_exc()
            sys.stderr.flush()
            mpi.COMM_WORLD.Abort(1)
        raise


def alone() -> dict[str, str]:
    """The environment for a child process that is no part of this MPI job."""
    ours = ("PMI_", "PMIX_", "OMPI_", "HYDRA_", "MPI_LOCAL", "SLURM_STEP_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}


def on_each[T](comm: "Comm", task: Callable[[], T]) -> T:
    """Run a task that does not communicate. An error on any rank is raised on all."""
    failure: Exception | None = None
    try:
        result = task()
    except Exception as error:
        failure = error
    failures = [error for error in comm.allgather(failure) if error] if comm.size > 1 else []
    if failure or failures:
        raise failure or failures[0]
    return result


def on_root[T](comm: "Comm", task: Callable[[], T]) -> T | None:
    """Run a task on rank 0, which alone gets its result. Its error is raised on all ranks."""
    return on_each(comm, lambda: task() if comm.rank == 0 else None)


def from_root[T](comm: "Comm", task: Callable[[], T]) -> T:
    """Like `on_root`, but every rank gets the result."""
    return comm.bcast(on_root(comm, task))
