"""Run one case in a process of its own, and print what it cost as JSON.

Usage: python measure.py CASE_AS_JSON
"""

import json
import resource
import sys
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import puck_pf
from puck_pf.results.folder import ResultsFolder
from puck_pf.running import checkpoint


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def checkpoint_seconds(simulation: puck_pf.Simulation) -> float:
    """The time that it takes to save the present state."""
    with tempfile.TemporaryDirectory() as scratch:
        start = time.perf_counter()
        checkpoint.save(simulation, ResultsFolder(Path(scratch)), {}, 1)
        return time.perf_counter() - start


if __name__ == "__main__":
    simulation = puck_pf.Simulation(puck_pf.Case.from_dict(json.loads(sys.argv[1])))
    memory = [peak_megabytes() for _ in simulation]
    summary = asdict(simulation.result().summary) | {"checkpoint": checkpoint_seconds(simulation)}
    if simulation.comm.rank == 0:
        print(json.dumps(summary | {"memory": memory, "peak_memory": peak_megabytes()}))
