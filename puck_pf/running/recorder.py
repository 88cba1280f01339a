"""Writes a simulation's states to a results folder as they come."""

import time
from dataclasses import replace

import numpy as np

from puck_pf.parallel import from_root, on_each, on_root
from puck_pf.results.folder import ResultsFolder
from puck_pf.results.history import State
from puck_pf.results.result import Result
from puck_pf.running import checkpoint
from puck_pf.running.simulation import Simulation
from puck_pf.stepping.progress import ONSET

FRAME_GROWTH = 0.1  # how far some φ moves between frames


class Recorder:
    """The writer of one run. The caller holds the folder's lock. Every method is collective."""

    def __init__(self, simulation: Simulation, folder: ResultsFolder, *, resume: bool) -> None:
        """Take up the folder's checkpoint if `resume`; else the folder must be clear of results."""
        self._simulation, self._folder, self._comm = simulation, folder, simulation.comm
        self._frames, self._generation = (
            checkpoint.restore(simulation, folder) if resume else ({}, 0)
        )
        on_root(self._comm, lambda: folder.begin(simulation.case, simulation.history, self._frames))
        self._saved_at = time.monotonic()
        self._framed = self._phi()
        self._last = simulation.history[-1] if len(simulation.history) else None

    def record(self, state: State) -> None:
        """Write the row, and a frame or a checkpoint if one is due."""
        on_root(self._comm, lambda: self._folder.append(state))
        if self._is_worth_a_frame(state):
            self._write_frame(state.increment)
        self._last = state
        interval = self._simulation.case.solver.checkpoint_seconds
        if self._comm.bcast(time.monotonic() - self._saved_at >= interval):
            self._save()

    def finish(self) -> Result:
        """Write the last frame, the checkpoint and the outcome. The summary comes last."""
        if self._last:
            if self._last.increment not in self._frames:
                self._write_frame(self._last.increment)
            self._save()
        result = replace(self._simulation.result(), folder=self._folder.path)
        on_root(self._comm, lambda: self._folder.finish(result.fields, result.summary))
        return result

    def _save(self) -> None:
        on_root(self._comm, self._folder.sync_history)
        self._generation += 1
        checkpoint.save(self._simulation, self._folder, self._frames, self._generation)
        self._saved_at = time.monotonic()

    def _phi(self) -> np.ndarray:
        return np.concatenate([channel.damage for channel in self._simulation._solver.channels])

    def _is_worth_a_frame(self, state: State) -> bool:
        wanted, last = self._simulation.case.output.frames, self._last
        if wanted != "auto":
            return wanted == "all"
        if last is None or last.step != state.step:
            return True
        before, now = (max(s.max_phi_fibre, s.max_phi_inter_fibre) for s in (last, state))
        growth = self._simulation._solver.domain.max(self._phi() - self._framed)
        return before <= ONSET < now or growth >= FRAME_GROWTH

    def _write_frame(self, increment: int) -> None:
        comm, folder = self._comm, self._folder
        piece = self._simulation._piece()
        rank = comm.rank if comm.size > 1 else None
        has_cells = len(piece.cell_ids) > 0
        name = on_each(
            comm, lambda: folder.write_piece(increment, piece, rank) if has_cells else None
        )
        gathered = comm.gather(name)

        def index() -> str:
            pieces = list(filter(None, gathered or []))
            listed = folder.join_pieces(increment, piece, pieces) if comm.size > 1 else pieces[0]
            folder.write_series(self._frames | {increment: listed})
            return listed

        self._frames[increment] = from_root(comm, index)
        self._framed = self._phi()
