"""The table of docs/performance.md. Run it with `make bench`, on an idle machine.

Usage: python bench.py [laminate] [life] [plies] [peer] [layers] [panel] [scaling]

The environment variables RELEASE and PEER name the folders in which release 1.0.0 and PhaseFieldX
are installed.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
COHESIVE = {"formulation": "cohesive"}
PULL = {"kind": "static", "displacement": 5.0}
COUPON = {"kind": "oht", "layup": "[0/45/90/-45]2s", "ply_thickness": 0.127}
COUPON |= {"width": 38.1, "height": 76.2, "notch": 6.35}
PAPER_MESH = {"element_size": 0.5, "graded": True}

Row = tuple[str, str, str]  # measure, result, target


def launch(script: str, *arguments: str, ranks: int = 1, path: str = "") -> dict[str, Any]:
    """Run a script in a fresh process with one BLAS thread, and read its last line."""
    mpirun = [str(Path(sys.executable).with_name("mpirun")), "-n", str(ranks)] if ranks > 1 else []
    output = subprocess.run(
        [*mpirun, sys.executable, str(HERE / script), *arguments],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONPATH": path},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    return json.loads(output.splitlines()[-1])


@cache
def _measure(case: str, ranks: int, release: bool) -> dict:
    found = launch("measure.py", case, ranks=ranks, path=os.environ["RELEASE"] if release else "")
    if release and not Path(found["package"]).is_relative_to(Path(os.environ["RELEASE"]).resolve()):
        sys.exit(f"{found['package']} ran in place of the release")
    return found


def measure(
    card: str, specimen: dict, step: dict, *, ranks: int = 1, release: bool = False, **tables: dict
) -> dict:
    """Run one case, unless it has been run already."""
    case = {"material": card, "specimen": specimen, "step": [step], **tables}
    return _measure(json.dumps(case), ranks, release)


def per_pass(run: dict) -> float:
    """Milliseconds a pass."""
    return 1e3 * run["wall_seconds"] / run["passes"]


def speed_up(slow: dict, fast: dict) -> str:
    """The ratio of two runs' times, with the times."""
    a, b = slow["wall_seconds"], fast["wall_seconds"]
    return f"{a / b:.2f}× ({b:.1f} s, {fast['passes']} passes; {a:.1f} s, {slow['passes']} passes)"


def against_release(name: str, key: str, targets: tuple[str, str], *case: Any) -> Iterator[Row]:
    """The time and one result of a case, today and in the release."""
    now, then = (measure(*case, release=release) for release in (False, True))
    yield f"{name}, against the release", speed_up(then, now), targets[0]
    apart = f"{now[key] / then[key] - 1:+.2%} ({now[key]:.6g}; {then[key]:.6g})"
    yield f"its {key}", apart, targets[1]


def laminate() -> Iterator[Row]:
    """The standard open-hole coupon."""
    case = "IM7-977-3", COUPON | PAPER_MESH, PULL
    yield from against_release("the coupon in convergent", "peak_force", ("3×", "1 %"), *case)
    one, two = (measure("IM7-977-3", COUPON, PULL, model=COHESIVE, ranks=n) for n in (1, 2))
    then = measure(*case, release=True)
    yield "the coupon with delamination, against that release", speed_up(then, one), "0.67×"
    yield "two ranks against one, with delamination", speed_up(one, two), "1.5×"


def life() -> Iterator[Row]:
    """A smaller coupon of the same plies, cycled at 480 MPa."""
    specimen = COUPON | PAPER_MESH | {"width": 25, "height": 50, "notch": 5}
    step = {"kind": "fatigue", "force": 24_384, "cycles": 10**7, "failure_stiffness_ratio": 0.5}
    case = "IM7-977-3", specimen, step
    yield from against_release("a laminate's life", "cycles_to_failure", ("3×", "4 %"), *case)


def plies() -> Iterator[Row]:
    """Two of the paper's coupons."""
    step = {"kind": "fatigue", "force": 466.327, "cycles": 20_000}
    case = "IM7-8552", {"kind": "oht", "angle": 90}, step
    yield from against_release("OHT90's life", "cycles_to_failure", ("1.5×", ""), *case)
    step = {"kind": "fatigue", "displacement": 0.073, "cycles": 200_000}
    case = "IM7-8552", {"kind": "cnt", "angle": 0}, step
    yield from against_release("the CNT00 run-out", "stiffness_ratio", ("1.5×", ""), *case)


def cnt90(h: float, ranks: int = 1) -> dict:
    """The slit coupon on squares of this size, pulled until it breaks."""
    return measure("IM7-8552", {"kind": "cnt", "angle": 90, "element_size": h}, PULL, ranks=ranks)


def peer() -> Iterator[Row]:
    """Our pass against PhaseFieldX's."""
    ours, theirs = per_pass(cnt90(0.2)), per_pass(launch("peer.py", path=os.environ["PEER"]))
    result = f"{theirs / ours:.1f}× ({ours:.0f} ms; {theirs:.0f} ms)"
    yield "a pass on 20,000 cells, against PhaseFieldX", result, "8×"


def layers() -> Iterator[Row]:
    """Two laminates of sixteen plies on one mesh, pulled to 350 MPa."""
    step, model = {"kind": "static", "stress": 350}, COHESIVE | {"in_situ": False}
    four, eight = (
        per_pass(measure("IM7-977-3", COUPON | {"layup": layup}, step, model=model))
        for layup in ("[0/45/90/-45]4", "[0/22.5/45/67.5/90/-67.5/-45/-22.5]2")
    )
    result = f"{eight / four:.1f}× ({eight:.0f} ms; {four:.0f} ms)"
    yield "a pass with eight layers, against four", result, "at most 3×"


def panel() -> Iterator[Row]:
    """A wide panel, whose mesh is fine only around its hole."""
    shape = {"width": 300, "height": 300, "notch": 6}
    coupon, wide = (measure("IM7-977-3", COUPON | s, PULL, model=COHESIVE) for s in ({}, shape))
    yield "a 300 mm panel, as a multiple of the coupon", speed_up(wide, coupon), "at most 3×"
    yield "its memory", f"{wide['peak_memory']:.0f} MB", "under 2 GB"


def scaling() -> Iterator[Row]:
    """One ply on 200,000 cells."""
    small, one, two = cnt90(0.2), cnt90(0.0632), cnt90(0.0632, ranks=2)
    result = f"{per_pass(one) / per_pass(small):.1f}× ({per_pass(one):.0f} ms)"
    yield "a pass on 200,000 cells, against 20,000", result, ""
    yield "two ranks against one, 200,000 cells", speed_up(one, two), ""
    yield "its memory on one rank", f"{one['peak_memory']:.0f} MB", ""


if __name__ == "__main__":
    groups = {g.__name__: g for g in (laminate, life, plies, peer, layers, panel, scaling)}
    if unknown := set(sys.argv[1:]) - set(groups):
        sys.exit(f"unknown: {', '.join(unknown)}. Choose from {', '.join(groups)}.")
    print("| measure | result | target |\n| --- | --- | --- |")
    for name in sys.argv[1:] or groups:
        for row in groups[name]():
            print(f"| {' | '.join(row)} |", flush=True)
