"""A simulation's accepted state on disk, for any number of ranks to take up.

Each rank writes its arrays with their indices in the whole mesh. `state.json` is replaced last, and
names them: until then, the previous checkpoint stands.
"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from puck_pf.case.section import flatten
from puck_pf.errors import InputError
from puck_pf.files.atomic import write_text, writing
from puck_pf.parallel import from_root, on_each, on_root
from puck_pf.results import folder as layout
from puck_pf.results.fields import load_arrays, save_arrays
from puck_pf.results.history import History
from puck_pf.results.migration import stored_identity
from puck_pf.results.summary import FORMAT, read_record
from puck_pf.running.simulation import Simulation
from puck_pf.stepping.progress import Progress

# Words for people, and keys that may change without changing what has been computed.
_FREE = ("name", "source", "fitted_to", "demonstration", "file")
_EXTENSIBLE = ("cycles", "repeats")


def save(simulation: Simulation, folder: Path, frames: dict[int, str], generation: int) -> None:
    """Write the checkpoint numbered `generation`, and then remove all others."""
    solver, comm = simulation._solver, simulation.comm
    domain = solver.domain
    nodal, cellwise = solver.arrays()
    ids = {"node_ids": domain.node_ids, "cell_ids": domain.cell_ids}
    names = [f"checkpoint/arrays_{generation}_{rank}.npz" for rank in range(comm.size)]
    on_each(comm, lambda: save_arrays(folder / names[comm.rank], ids, nodal, cellwise))

    record = {
        "format": FORMAT,
        "generation": generation,
        "arrays": names,
        "identity": _identity(simulation),
        "progress": asdict(simulation._stepper.progress),
        "initial_stiffness": solver.initial_stiffness,
        "stiffness": solver.stiffness,
        "work": asdict(solver.work),
        "seconds": simulation._seconds,
        "frames": frames,
    }

    def commit() -> None:
        write_text(folder / layout.CHECKPOINT, json.dumps(record, indent=1))
        for path in layout.find(folder, layout.CHECKPOINT_FILES):
            if path.relative_to(folder).as_posix() not in names:
                with writing(path):
                    path.unlink()

    on_root(comm, commit)


def restore(simulation: Simulation, folder: Path) -> tuple[dict[int, str], int]:
    """Put a new simulation into the stored state. Returns the stored frames and generation."""
    solver, comm = simulation._solver, simulation.comm
    record = from_root(comm, lambda: read_record(folder / layout.CHECKPOINT))
    try:
        progress = Progress(**record["progress"])
        now = _identity(simulation)
        _check_same(stored_identity(record["identity"], now, record["format"]), now, progress)
        rows = from_root(comm, lambda: History.read(folder / layout.HISTORY, progress.increment))
        nodal, cellwise = on_each(comm, lambda: _own_share(simulation, folder, record["arrays"]))

        solver.restore(nodal | cellwise, record["stiffness"], record["initial_stiffness"])
        vars(solver.work).update(record["work"])
        simulation._stepper.progress = progress
        if progress.failure == "stiffness_loss" and not simulation._stepper.failure_stiffness:
            # Format 1 ended a laminate's life at half its stiffness, though no case had asked to.
            progress.failure = progress.cycles_to_failure = None
        simulation._states, simulation._seconds = list(rows), record["seconds"]
        simulation._resumed_from = progress.cycle
        return {int(time): name for time, name in record["frames"].items()}, record["generation"]
    except (KeyError, TypeError) as error:
        raise InputError(f"{folder / layout.CHECKPOINT} is damaged: {error!r}") from None


def _own_share(simulation: Simulation, folder: Path, names: list[str]) -> list[dict]:
    """This rank's entries, picked from one stored piece at a time."""
    domain = simulation._solver.domain
    shares: list[dict] = [{}, {}]
    for name in names:
        ids, *groups = load_arrays(folder / name)
        places = ((domain.node_ids, ids["node_ids"]), (domain.cell_ids, ids["cell_ids"]))
        for share, group, (mine, stored) in zip(shares, groups, places, strict=True):
            _, here, there = np.intersect1d(mine, stored, assume_unique=True, return_indices=True)
            for key, values in group.items():
                empty = np.zeros((len(mine), *values.shape[1:]), values.dtype)
                share.setdefault(key, empty)[here] = values[there]
    return shares


def _identity(simulation: Simulation) -> dict[str, Any]:
    """All that the stored state depends on, under the keys of the case file."""
    case = simulation.case.to_dict()
    for step, programme in zip(case["step"], simulation._programmes, strict=True):
        if programme and step["kind"] == "spectrum":
            step["file's content"] = programme.fingerprint()
    tables = {key: case[key] for key in ("material", "specimen", "model", "step")}
    values = {key: value for key, value in flatten(tables) if key.split(".")[-1] not in _FREE}
    values["the mesh"] = simulation._fingerprint
    values["the mesh's width"] = float(f"{simulation._solver.setup.width:.6g}")
    # As text, JSON carries R = inf.
    return {
        key: str(value) if value in (np.inf, -np.inf) else value for key, value in values.items()
    }


def _check_same(stored: dict[str, Any], now: dict[str, Any], progress: Progress) -> None:
    """Refuse a case that would not have led to the stored state."""
    changes, opaque = [], []
    for key in stored | now:
        before, after = stored.get(key), now.get(key)
        table, *rest = key.split(".")
        if table == "step":
            step = int(rest[0]) - 1
            longer = rest[1] in _EXTENSIBLE and before and after and after > before
            if step > progress.step or (step == progress.step and longer):
                continue
        if before != after and key.endswith(("the mesh", "content")):
            opaque.append(f"{key} has changed")
        elif before != after:
            changes.append(f"{key} was {before}, and is {after}")
    if changes := changes or opaque:  # a changed grip or scale changes those fingerprints too
        raise InputError(
            f"cannot resume: {'; '.join(changes)}. Only the solver's settings, more cycles in the "
            "present step, and later steps may change. Pass --overwrite to start again."
        )
