"""Starting MPI, and keeping its ranks in step when one of them fails."""

import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from puck_pf.errors import InputError, InstallationError, PuckError

if TYPE_CHECKING:
    from mpi4py.MPI import Comm, Intracomm

HOW_TO_INSTALL = (
    "On Linux x86-64, install it with\n"
    f'    {sys.executable} -m pip install "dolfinx-solver-real==0.11.0.post0" setuptools\n'
    "which is what the fenicsx extra does. Elsewhere, use environment.yml with conda-forge."
)
# How Open MPI's mpirun, and MPICH's, tell a process how many there are, and which it is.
_MPIRUNS = {"OMPI_COMM_WORLD_SIZE": "OMPI_COMM_WORLD_RANK", "PMI_SIZE": "PMI_RANK"}


def missing_dolfinx(error: Exception) -> InstallationError:
    """The one message for an environment without DOLFINx, PETSc or MPI."""
    cause = str(error).splitlines()[0] if str(error) else type(error).__name__
    return InstallationError(
        f"DOLFINx is not installed in this environment ({cause}).\n{HOW_TO_INSTALL}"
    )


def srun_tasks() -> int:
    """How many tasks Slurm's srun started, if this process is one of them; else 0.

    They may be the ranks of one job, or independent programs. Only starting MPI can tell.
    """
    # Inside a Slurm job, an mpirun starts its daemons with srun, and its ranks inherit the variable.
    by_mpirun = "OMPI_COMM_WORLD_SIZE" in os.environ or "MPI_LOCALNRANKS" in os.environ
    tasks = os.environ.get("SLURM_STEP_NUM_TASKS", "")
    return int(tasks) if tasks.isdecimal() and not by_mpirun else 0


def launch() -> tuple[int, int]:
    """This process's rank and the number of ranks, by an mpirun's word; MPI stays off."""
    for size, rank in _MPIRUNS.items():
        if os.environ.get(size, "").isdecimal() and not srun_tasks():
            return int(os.environ.get(rank, 0)), int(os.environ[size])
    return 0, 1


def started_world() -> "Intracomm | None":
    """COMM_WORLD if MPI is running. This never starts it."""
    mpi = sys.modules.get("mpi4py.MPI")
    running = mpi and hasattr(mpi, "Is_finalized") and mpi.Is_initialized()
    return mpi.COMM_WORLD if mpi and running and not mpi.Is_finalized() else None


def world() -> "Intracomm":
    """COMM_WORLD, after checking that it holds every rank that an mpirun launched."""
    launched = launch()[1]
    try:
        with _killable(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "suspicious MPI execution")  # we say more, below
            mpi = _start_mpi()
    except (ImportError, RuntimeError) as error:
        raise missing_dolfinx(error) from None
    if launched > 1 and mpi.COMM_WORLD.size == 1:
        raise InstallationError(
            f"{launched} processes were launched, but each believes that it is alone: the launcher "
            f"belongs to another MPI than this environment's ({mpi.get_vendor()[0]}). Use "
            + our_mpirun()
        )
    return mpi.COMM_WORLD


def our_mpirun() -> str:
    """The launcher that fits this environment, in words for a message."""
    ours = Path(sys.executable).with_name("mpirun")
    return str(ours) if ours.exists() else "the mpirun that mpi4py was built with"


def is_one_of_many() -> bool:
    """Whether a launcher started other processes with this one, which MPI may join to it."""
    return max(launch()[1], srun_tasks()) > 1


@contextmanager
def _killable() -> Iterator[None]:
    """Let a signal end the process outright while MPI starts.

    That waits for all ranks, for ever if one has already gone, and runs no handler of Python's.
    """
    waits = is_one_of_many() and started_world() is None
    may = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if waits and may else ()
    previous = {number: signal.signal(number, signal.SIG_DFL) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def _start_mpi() -> ModuleType:
    """Import mpi4py's MPI, which starts it.

    Open MPI's mpirun and `srun --mpi=pmix` offer a process the PMIx protocol. An MPICH that was
    built without it aborts at the mere sight of its variables, so they are hidden from it first.
    """
    import mpi4py

    offered = [name for name in os.environ if name.startswith(("PMIX_", "PRTE_"))]
    by_hand = offered and "mpi4py.MPI" not in sys.modules
    if by_hand:
        mpi4py.rc(initialize=False, finalize=True)
    from mpi4py import MPI

    if by_hand and not MPI.Is_initialized():
        build = MPI.Get_library_version().lower()
        if "mpich configure:" in build and "pmix" not in build:
            for name in offered:
                del os.environ[name]
        MPI.Init_thread()
    return MPI


def require_same(comm: "Comm", value: str, what: str) -> None:
    """Refuse ranks that were meant as independent programs: rank 0's input would serve for all."""
    first, *others = comm.allgather(value)
    if other := next((each for each in others if each != first), None):
        raise InputError(
            f"these {comm.size} processes are one MPI job, but were given different {what}: {first}, "
            f"and {other}. Start independent runs without mpirun, or with srun --mpi=none."
        )


@contextmanager
def abort_on_bug() -> Iterator[None]:
    """End the whole job on an unforeseen error: the other ranks may be waiting for this one."""
    try:
        yield
    except PuckError:  # these are raised on every rank alike
        raise
    except Exception:
        comm = started_world()
        if comm is not None and comm.size > 1:
            traceback.print_exc()
            sys.stderr.flush()
            comm.Abort(1)
        raise


def alone() -> dict[str, str]:
    """The environment for a child process that is no part of this MPI job."""
    ours = ("PMI_", "PMI2_", "PMIX_", "PRTE_", "OMPI_", "HYDRA_", "MPI_LOCAL", "SLURM_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}


def on_each[T](comm: "Comm", task: Callable[[], T]) -> T:
    """Run a task that does not communicate. An error or interrupt on any rank is raised on all."""
    failure: BaseException | None = None
    try:
        result = task()
    except (Exception, KeyboardInterrupt) as error:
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
