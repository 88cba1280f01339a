"""Independent cases, run side by side, each into its own folder. Finished ones are not run again."""

import json
import os
import queue
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from puck_pf import errors
from puck_pf.case import Case
from puck_pf.errors import ConvergenceError, InputError, PuckError
from puck_pf.files.atomic import write_text
from puck_pf.files.lock import locked
from puck_pf.parallel import alone, from_root, on_each, world
from puck_pf.results import folder as layout
from puck_pf.results.result import Result, load
from puck_pf.results.summary import Summary
from puck_pf.studies import worker

_MARK = "runs/README.txt"
_STUDY_FILES = ("cases", "runs", "tables", "figures", "sn.csv", "sn.png", layout.REPORT)


class Batch:
    """A study's folder: its case files under `cases/`, and their results under `runs/`.

    Alone, it starts a process for each core. Under MPI, each rank takes a share of the cases.
    """

    def __init__(
        self, folder: Path, jobs: int | None, overwrite: bool, announce: Callable[[str], None]
    ) -> None:
        self.folder, self.comm = folder, world()
        self._jobs = jobs or _cores()
        self._overwrite, self._announce = overwrite, announce
        self._done: set[str] = set()

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the folder, unless it has files that a study would replace and did not write."""

        def lock() -> None:
            stack.enter_context(locked(self.folder))
            if not (self.folder / _MARK).is_file():
                for name in _STUDY_FILES:
                    if (self.folder / name).exists():
                        raise InputError(
                            f"{self.folder} holds {name}, which no study wrote. Choose another folder."
                        )
                write_text(
                    self.folder / _MARK, "The runs of a puck-pf study, one in each folder.\n"
                )

        with ExitStack() as stack:
            from_root(self.comm, lock)
            yield

    def run(self, cases: Mapping[str, Case]) -> dict[str, Result]:
        """Run those that have not ended, in this order, and return the results of all."""
        tasks = from_root(self.comm, lambda: self._tasks(cases))
        if self.comm.size == 1:
            self._in_processes(tasks)
        else:
            share = tasks[self.comm.rank :: self.comm.size]
            if any(self.comm.allgather(on_each(self.comm, lambda: self._in_turn(share)))):
                raise KeyboardInterrupt
        self._done |= set(cases)
        results = on_each(self.comm, lambda: {name: load(self._folder(name)) for name in cases})
        for name, result in results.items():
            if result.summary.status == "not_converged":
                raise ConvergenceError(f"{self._folder(name)}: {result.summary.warnings[-1]}")
        return results

    def _folder(self, name: str) -> Path:
        return self.folder / "runs" / name

    def _tasks(self, cases: Mapping[str, Case]) -> list[worker.Task]:
        tasks, files = [], {}
        for name, case in cases.items():
            folder, path = self._folder(name), self.folder / "cases" / f"{name}.toml"
            afresh = self._overwrite and name not in self._done
            stored = folder / layout.CASE
            if not afresh and stored.is_file():
                if Case.from_toml(stored) != Case.from_dict(case.to_dict()).with_changes(
                    worker.QUIET
                ):
                    raise InputError(
                        f"{folder} holds results of another case. Pass --overwrite to replace "
                        "them, or choose another folder."
                    )
                summary = folder / layout.SUMMARY
                if summary.is_file() and Summary.read(summary).status != "interrupted":
                    continue
            files[path] = case.to_toml()
            tasks.append(worker.Task(str(path.resolve()), str(folder.resolve()), afresh))
        for path, text in files.items():
            write_text(path, text)
        return tasks

    def _in_turn(self, tasks: list[worker.Task]) -> bool:
        """Returns whether it was interrupted."""
        for task in tasks:
            status = worker.perform(task)
            if status == "interrupted":
                return True
            self._announce(f"{Path(task.folder).name}: {status}")
        return False

    def _in_processes(self, tasks: list[worker.Task]) -> None:
        processes = [_start_worker() for _ in range(min(self._jobs, len(tasks)))]
        idle: queue.SimpleQueue[subprocess.Popen[str]] = queue.SimpleQueue()
        for process in processes:
            idle.put(process)

        def perform(task: worker.Task) -> str:
            process = idle.get()
            try:
                return f"{Path(task.folder).name}: {_ask(process, task)}"
            finally:
                idle.put(process)

        pool = ThreadPoolExecutor(max(1, len(processes)))
        try:
            futures = [pool.submit(perform, task) for task in tasks]
            for count, future in enumerate(as_completed(futures), start=1):
                self._announce(f"[{count}/{len(tasks)}] {future.result()}")
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for process in processes:  # at the end of its input, a worker saves and stops
                with suppress(OSError):
                    process.stdin.close()  # type: ignore[union-attr]
            pool.shutdown()
            for process in processes:
                process.wait()
                process.stdout.close()  # type: ignore[union-attr]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", worker.__name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=alone() | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        start_new_session=True,  # a Ctrl-C reaches it through us
    )


def _ask(process: "subprocess.Popen[str]", task: worker.Task) -> str:
    assert process.stdin
    assert process.stdout
    with suppress(OSError):
        print(json.dumps(task), file=process.stdin, flush=True)
    line = process.stdout.readline()
    if not line:
        raise PuckError(f"the process that ran {task.case_file} died. Run again to go on.")
    error, words = json.loads(line)
    if error:
        raise getattr(errors, error)(words)
    if words == "interrupted":
        raise KeyboardInterrupt
    return words
