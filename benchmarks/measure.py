"""Run one case in a process of its own, and print what it cost as JSON.

Usage: python measure.py CASE_AS_JSON
"""

import json
import resource
import sys
from dataclasses import asdict

import puck_pf


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    simulation = puck_pf.Simulation(puck_pf.Case.from_dict(json.loads(sys.argv[1])))
    memory = [peak_megabytes() for _ in simulation]
    summary = asdict(simulation.result().summary)
    if simulation.comm.rank == 0:
        print(json.dumps(summary | {"memory": memory, "peak_memory": peak_megabytes()}))
