"""The table of docs/performance.md. Run it with `make bench`, on an idle machine.

Usage: python bench.py [peer] [life] [runout] [scaling] [memory] [options]
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
BASELINE = {"cycle_block": 25, "reuse": False}  # the paper's method
TO_FAILURE = {"kind": "static", "displacement": 0.3}
OHT90_CYCLES = {"kind": "fatigue", "force": 466.327, "cycles": 20_000}
SIZES = {20_000: 0.2, 80_000: 0.1, 200_000: 0.0632}  # h of the 20 × 40 mm coupon

Row = tuple[str, str, str]  # measure, result, target


def launch(script: str, *arguments: str, ranks: int = 1) -> dict[str, Any]:
    """Run a script in a fresh process with one BLAS thread, and read its last line."""
    mpirun = [str(Path(sys.executable).with_name("mpirun")), "-n", str(ranks)] if ranks > 1 else []
    output = subprocess.run(
        [*mpirun, sys.executable, str(HERE / script), *arguments],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    return json.loads(output.splitlines()[-1])


def measure(specimen: dict, step: dict, solver: dict | None = None, ranks: int = 1) -> dict:
    """Run one case."""
    case = {"material": "IM7-8552", "specimen": specimen, "step": [step], "solver": solver or {}}
    return launch("measure.py", json.dumps(case), ranks=ranks)


def cnt90(cells: int) -> dict:
    """The slit coupon on about this many squares."""
    return {"kind": "cnt", "angle": 90, "element_size": SIZES[cells]}


def per_pass(run: dict) -> float:
    """Milliseconds a pass."""
    return 1e3 * run["wall_seconds"] / run["passes"]


def speed_up(slow: dict, fast: dict) -> str:
    """The ratio of two runs' times, with the times."""
    a, b = slow["wall_seconds"], fast["wall_seconds"]
    return f"{a / b:.2f}× ({b:.1f} s, {fast['passes']} passes; {a:.1f} s, {slow['passes']} passes)"


def apart(key: str, run: dict, reference: dict) -> str:
    """The relative difference in one result, with both values."""
    return f"{run[key] / reference[key] - 1:+.2%} ({run[key]:.5g}; {reference[key]:.5g})"


def peer() -> Iterator[Row]:
    """Our pass against PhaseFieldX's."""
    ours, theirs = per_pass(measure(cnt90(20_000), TO_FAILURE)), per_pass(launch("peer.py"))
    result = f"{theirs / ours:.1f}× ({ours:.0f} ms; {theirs:.0f} ms)"
    yield "a pass on 20,000 cells, against PhaseFieldX", result, "5×; the aim is 20×"


def life() -> Iterator[Row]:
    """A life with a short growth phase."""
    fast, slow, fine = (
        measure({"kind": "oht", "angle": 90}, OHT90_CYCLES, solver)
        for solver in ({}, BASELINE, {"cycle_block": 5})
    )
    yield "OHT90 at 466.327 N, against the baseline", speed_up(slow, fast), "5×"
    yield "its life, against blocks of 5", apart("cycles_to_failure", fast, fine), "2 %"
    endless = measure({"kind": "oht", "angle": 90}, OHT90_CYCLES | {"force": 40, "cycles": 10**9})
    result = f"{endless['wall_seconds']:.1f} s ({endless['status']})"
    yield "OHT90 at 40 N, below the threshold, to 1e9 cycles", result, "seconds"


def runout() -> Iterator[Row]:
    """A split that grows for 200,000 cycles. The baseline takes most of the benchmark's time."""
    step = {"kind": "fatigue", "displacement": 0.073, "cycles": 200_000}
    fast, slow = (measure({"kind": "cnt", "angle": 0}, step, solver) for solver in ({}, BASELINE))
    yield "CNT00 to 2e5 cycles, against the baseline", speed_up(slow, fast), "20×"
    yield "its RF/RF0, against the baseline", apart("stiffness_ratio", fast, slow), "0.5 %"


def scaling() -> Iterator[Row]:
    """More cells, and more ranks."""
    one = {cells: measure(cnt90(cells), TO_FAILURE) for cells in SIZES}
    for cells, target in ((80_000, "1.4×"), (200_000, "1.7×")):
        two = measure(cnt90(cells), TO_FAILURE, ranks=2)
        yield f"two ranks against one, {cells:,} cells", speed_up(one[cells], two), target
    small, large = per_pass(one[20_000]), per_pass(one[200_000])
    result = f"{large / small:.1f}× ({large:.0f} ms; {small:.0f} ms)"
    yield "a pass on 200,000 cells, against 20,000", result, "at most 20×"
    yield "peak memory, 200,000 cells", f"{one[200_000]['peak_memory']:.0f} MB", "under 2 GB"
    seconds = one[200_000]["checkpoint"]
    yield "a checkpoint a minute, 200,000 cells", f"{seconds / 60:.1%} ({seconds:.2f} s)", "5 %"


def memory() -> Iterator[Row]:
    """Memory over thousands of increments with a growing crack."""
    step = {"kind": "fatigue", "displacement": 0.073, "cycles": 100_000}
    specimen = {"kind": "cnt", "angle": 0, "element_size": 0.5}
    peaks = measure(specimen, step, {"cycle_block": 25})["memory"]
    result = f"{peaks[1000]:.0f} MB, then {peaks[-1]:.0f} MB"
    yield f"peak memory after 1,000 and {len(peaks):,} increments", result, "flat"


def options() -> Iterator[Row]:
    """What the graded mesh and the iterative solver gain."""
    specimen = {"kind": "oht", "angle": 90}
    uniform, graded = (measure(specimen | {"graded": g}, OHT90_CYCLES) for g in (False, True))
    yield "OHT90 graded, against uniform", speed_up(uniform, graded), ""
    yield "its life", apart("cycles_to_failure", graded, uniform), ""
    direct, iterative = (
        measure(cnt90(80_000), TO_FAILURE, {"linear_solver": name})
        for name in ("direct", "iterative")
    )
    yield "iterative against direct, 80,000 cells", speed_up(direct, iterative), ""
    yield "their memory", f"{iterative['peak_memory']:.0f} MB; {direct['peak_memory']:.0f} MB", ""


if __name__ == "__main__":
    groups = {group.__name__: group for group in (peer, life, runout, scaling, memory, options)}
    if unknown := set(sys.argv[1:]) - set(groups):
        sys.exit(f"unknown: {', '.join(unknown)}. Choose from {', '.join(groups)}.")
    print("| measure | result | target |\n| --- | --- | --- |")
    for name in sys.argv[1:] or groups:
        for row in groups[name]():
            print(f"| {' | '.join(row)} |", flush=True)
