"""A simulation's accepted state on disk, for any number of ranks to take up.

Each rank writes its arrays with their indices in the whole mesh. `state.json` is replaced last, and
names them: until then, the previous checkpoint stands.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from puck_pf.errors import InputError
from puck_pf.parallel import from_root, on_each, on_root
from puck_pf.results.folder import ResultsFolder
from puck_pf.results.identity import MESH, Change, case_values, changes, loads_key
from puck_pf.running.simulation import Simulation
from puck_pf.stepping.progress import Progress

# Words for people, and keys that may change without changing what has been computed.
_FREE = ("name", "source", "fitted_to", "demonstration")
_EXTENSIBLE = ("cycles", "repeats")


def save(
    simulation: Simulation, folder: ResultsFolder, frames: dict[int, str], generation: int
) -> None:
    """Write the checkpoint numbered `generation`, and then remove all others."""
    solver, comm = simulation._solver, simulation.comm
    domain = solver.domain
    nodal, cellwise = solver.arrays()
    ids = {"node_ids": domain.node_ids, "cell_ids": domain.cell_ids}
    on_each(comm, lambda: folder.write_arrays(generation, comm.rank, ids, nodal, cellwise))

    state = {
        "identity": _identity(simulation),
        "progress": asdict(simulation._stepper.progress),
        "initial_stiffness": solver.initial_stiffness,
        "stiffness": solver.stiffness,
        "work": asdict(solver.work),
        "seconds": simulation._seconds,
        "frames": frames,
    }
    on_root(comm, lambda: folder.write_checkpoint(generation, comm.size, state))


def restore(simulation: Simulation, folder: ResultsFolder) -> tuple[dict[int, str], int]:
    """Put a new simulation into the stored state. Returns the stored frames and generation."""
    solver, comm = simulation._solver, simulation.comm
    now = _identity(simulation)
    record = from_root(comm, lambda: folder.read_checkpoint(now))
    try:
        progress = Progress(**record["progress"])
        _check_same(record["identity"], now, progress)
        rows = from_root(comm, lambda: folder.read_history(progress.increment))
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
        raise folder.damaged_checkpoint(error) from None


def _own_share(simulation: Simulation, folder: ResultsFolder, names: list[str]) -> list[dict]:
    """This rank's entries, picked from one stored piece at a time."""
    domain = simulation._solver.domain
    shares: list[dict] = [{}, {}]
    for name in names:
        ids, *groups = folder.read_arrays(name)
        places = ((domain.node_ids, ids["node_ids"]), (domain.cell_ids, ids["cell_ids"]))
        for share, group, (mine, stored) in zip(shares, groups, places, strict=True):
            _, here, there = np.intersect1d(mine, stored, assume_unique=True, return_indices=True)
            for key, values in group.items():
                empty = np.zeros((len(mine), *values.shape[1:]), values.dtype)
                share.setdefault(key, empty)[here] = values[there]
    return shares


def _identity(simulation: Simulation) -> dict[str, Any]:
    """All that the stored state depends on, under the keys of the case file."""
    case = simulation.case
    stated = {k: v for k, v in case_values(case).items() if k.split(".")[-1] not in _FREE}

    def table(name: str) -> dict[str, Any]:
        return {key: value for key, value in stated.items() if key.startswith(f"{name}.")}

    values = table("material") | table("specimen") | table("model")
    for number, fingerprint in enumerate(simulation._load_files, start=1):
        values |= table(f"step.{number}")
        if fingerprint:
            values[loads_key(number)] = fingerprint
    values[MESH] = simulation._fingerprint
    values["the mesh's width"] = float(f"{simulation._solver.setup.width:.6g}")
    # As text, JSON carries R = inf.
    return {
        key: str(value) if value in (np.inf, -np.inf) else value for key, value in values.items()
    }


def _check_same(stored: dict[str, Any], now: dict[str, Any], progress: Progress) -> None:
    """Refuse a case that would not have led to the stored state."""
    found = [change for change in changes(stored, now) if not _lies_ahead(change, progress)]
    # A changed grip or scale changes the fingerprints too, so they are named only if nothing else is.
    named = [str(change) for change in found if not change.key.endswith((MESH, "content"))]
    if reasons := named or [f"{change.key} has changed" for change in found]:
        raise InputError(
            f"cannot resume: {'; '.join(reasons)}. Only the solver's settings, more cycles in the "
            "present step, and later steps may change. Pass --overwrite to start again."
        )


def _lies_ahead(change: Change, progress: Progress) -> bool:
    """Whether the change is to a later step, or only makes the present one longer."""
    table, *rest = change.key.split(".")
    if table != "step":
        return False
    step, before, now = int(rest[0]) - 1, change.before, change.now
    longer = rest[1] in _EXTENSIBLE and before and now and now > before
    return step > progress.step or (step == progress.step and bool(longer))
