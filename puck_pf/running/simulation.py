"""A case, solved one accepted increment at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import ThreadpoolController

from puck_pf.case import Case
from puck_pf.case.material import CHANNELS
from puck_pf.case.spectrum import read_programme
from puck_pf.errors import ConvergenceError, InputError
from puck_pf.parallel import abort_on_bug, from_root, on_root, world
from puck_pf.part import build_part
from puck_pf.physics.fatigue import overrated_strengths
from puck_pf.results.crack import crack_angle, governing_mode
from puck_pf.results.fields import Fields, Piece, join
from puck_pf.results.history import History, State
from puck_pf.results.result import Result
from puck_pf.results.summary import Status, Summary
from puck_pf.running import sampling
from puck_pf.running.interrupts import deferred_signals, stop_if_any
from puck_pf.solver.domain import Domain
from puck_pf.solver.staggered import StaggeredSolver
from puck_pf.stepping.progress import Progress
from puck_pf.stepping.schedule import run_steps
from puck_pf.stepping.stepper import Stepper

if TYPE_CHECKING:
    from mpi4py.MPI import Comm

SHARED_CELLS = 1_000_000  # the fields of a larger mesh are gathered on rank 0 alone


class Simulation:
    """Iterate over it to get the `State` after each accepted increment.

    A loop that was left, or interrupted, goes on where it was when it is entered again. Under MPI
    every rank must make the same calls.

    Attributes:
        case: What is being solved.
        comm: The MPI communicator.
    """

    def __init__(self, case: Case, *, comm: "Comm | None" = None) -> None:
        """Mesh the specimen and set up the solver, on `comm` or on all ranks."""
        if not isinstance(case, Case):
            raise InputError(
                f"expected a Case, not {case!r}. Read a file with Case.from_toml(path)."
            )
        self.case, self.comm = case, world() if comm is None else comm
        self._programmes = from_root(self.comm, lambda: [read_programme(s) for s in case.steps])
        part = on_root(self.comm, lambda: build_part(case))
        notes, self._fingerprint = self.comm.bcast(part and (part.warnings, part.fingerprint()))
        counted = [note for programme in self._programmes if programme for note in programme.notes]
        self._notes = [*overrated_strengths(case.material), *notes, *counted]
        self._solver = StaggeredSolver(Domain(self.comm, part), case)
        self._stepper = Stepper(self._solver, Progress(), case)
        self._signals: list[int] = []
        self._solver.before_pass = partial(stop_if_any, self._signals, self.comm)
        self._threads = ThreadpoolController()
        self._states: list[State] = []
        self._seconds = 0.0
        self._resumed_from: float | None = None
        self._ended = False
        self._error: str | None = None

    def __iter__(self) -> Iterator[State]:
        """Raises ConvergenceError when cutting back does not help; the last state stands."""
        increments = run_steps(self._stepper, self._programmes)
        self._error, self._stepper.cutbacks = None, 0
        while True:
            with self._solving():
                self._ended = next(increments, True) is True
                if self._ended:
                    return
                self._states.append(sampling.state(self._stepper))
            yield self._states[-1]

    @contextmanager
    def _solving(self) -> Iterator[None]:
        """Time the solver, keep BLAS to one thread a rank, and never leave a trial standing."""
        start = time.perf_counter()
        try:
            with abort_on_bug(), deferred_signals(self._signals), self._threads.limit(limits=1):
                self._solver.start()
                yield
        except BaseException as error:
            if isinstance(error, ConvergenceError):
                self._error = str(error)
            if isinstance(error, ConvergenceError | KeyboardInterrupt):
                self._solver.revert()
            raise
        finally:
            self._seconds += time.perf_counter() - start

    @property
    def cells(self) -> int:
        """How many cells the whole mesh has."""
        return self._solver.domain.cell_count

    @property
    def element_size(self) -> float:
        """h in mm, where the mesh is fine."""
        return self._solver.domain.element_size

    @property
    def initial_stiffness(self) -> float:
        """Force over grip displacement of the undamaged specimen, in N/mm."""
        with self._solving():
            return self._solver.initial_stiffness

    def first_latch_force(self, sign: float = 1.0) -> float:
        """The force in tension (+1) or compression (−1) at which the next latch would open."""
        with self._solving():
            return sign * self._solver.latch_limit(sign, 0.0) * self._solver.stiffness

    @property
    def history(self) -> History:
        """The states so far."""
        return History(self._states)

    @property
    def warnings(self) -> list[str]:
        """What a reader of the results must be told, so far."""
        unused = [
            f"PETSc has not used solver.petsc.{key}." for key in self._solver.unused_options()
        ]
        progress = self._stepper.progress
        return [
            *self.case.warnings(self._idle_channels()),
            *self._notes,
            *progress.warnings,
            *unused,
        ]

    def _idle_channels(self) -> list[str]:
        """Those that never tired in a specimen that the other channel broke."""
        if not (self._states and self._stepper.progress.failure):
            return []
        last = self._states[-1]
        mode = governing_mode(last.max_phi_fibre, last.max_phi_inter_fibre, failed=True)
        others = [name for name in CHANNELS if name != mode]
        return [name for name in others if not getattr(last, f"max_kappa_{name}")]

    def fields(self) -> Fields:
        """The present fields of the whole mesh. It gathers them on every rank, so it does not scale."""
        return join(self.comm.allgather(self._piece()))

    def result(self) -> Result:
        """The result so far. Its status is `interrupted` until the loop has ended."""
        pieces = self.comm.gather(self._piece())
        fields = on_root(self.comm, lambda: join(pieces or []))
        summary = from_root(self.comm, lambda: self._summary(fields))
        if self.comm.size > 1 and summary.cells <= SHARED_CELLS:
            fields = self.comm.bcast(fields)
        return Result(self.case, summary, self.history, fields)

    def _piece(self) -> Piece:
        progress, r = self._stepper.progress, None
        if (programme := self._programmes[progress.step]) and progress.stretch:
            rows = slice(*map(int, progress.stretch[:2]))
            r = float(programme.r[rows][np.argmax(np.abs(programme.level[rows]))])
        return sampling.piece(self._stepper, r)

    def _status(self) -> Status:
        if self._error:
            return "not_converged"
        if not self._ended:
            return "interrupted"
        if self._stepper.progress.failure:
            return "failed"
        return "completed" if self._stepper.step.kind == "static" else "runout"

    def _summary(self, fields: Fields | None) -> Summary:
        assert fields  # on rank 0
        solver, progress, specimen = self._solver, self._stepper.progress, self.case.specimen
        plies = [
            ply._asdict()
            | {
                f"max_phi_{c}": float(fields[fields.key(f"phi_{c}", ply.angle)].max())
                for c in CHANNELS
            }
            for ply in specimen.plies
        ]
        phi_f, phi_if = (float(fields[f"phi_{name}"].max()) for name in CHANNELS)
        mode = governing_mode(phi_f, phi_if, failed=progress.failure is not None)
        reference = progress.reference_stiffness or solver.initial_stiffness
        cycled = any(self._programmes[: progress.step + 1])
        return Summary(
            status=self._status(),
            failure=progress.failure,
            last_step=progress.step + 1,
            initial_stiffness=solver.initial_stiffness or None,
            peak_force=progress.peak_force,
            displacement_at_peak=progress.displacement_at_peak,
            first_ply_failure_force=progress.first_latch_force,
            cycles=_whole(progress.cycle if cycled else None),
            cycles_to_first_latch=_whole(progress.cycles_to_first_latch),
            cycles_to_onset=_whole(progress.cycles_to_onset),
            cycles_to_failure=_whole(progress.cycles_to_failure),
            stiffness_ratio=solver.stiffness / reference if reference else None,
            max_phi_fibre=phi_f,
            max_phi_inter_fibre=phi_if,
            governing_mode=mode,
            crack_angle=crack_angle(fields, mode, specimen),
            plies=plies,
            cells=solver.domain.cell_count,
            ranks=self.comm.size,
            passes=solver.work.passes,
            factorizations=solver.work.factorizations,
            wall_seconds=self._seconds,
            resumed_from_cycle=_whole(self._resumed_from),
            warnings=self.warnings + ([f"Not converged: {self._error}."] if self._error else []),
            version=version("puck-pf"),
        )


def _whole(cycles: float | None) -> float | None:
    return int(cycles) if cycles is not None and float(cycles).is_integer() else cycles
