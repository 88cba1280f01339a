"""The open-hole table of docs/validation.md. Nothing here is fitted.

Usage: python open_hole_laminates.py DIR
"""

import sys
from pathlib import Path

from puck_pf import Case
from puck_pf.batch.batch import Batch
from puck_pf.report.document import Table

# Gross strength in MPa: Wang, Pineda, Ranatunga and Smeltzer, NASA NTRS 20160006279.
TESTS = {"[0/45/90/-45]2s": 554, "[60/0/-60]3s": 543, "[30/60/90/-60/-30]2s": 409}
WIDTH, HOLE, PLY = 38.1, 6.35, 0.127
# The element size in mm, and the factor on both of the card's length scales.
VARIANTS = ((0.5, 1.0), (0.35, 1.0), (0.5, 1.5), (0.35, 0.7))


def coupon(layup: str, size: float, factor: float) -> Case:
    """A coupon twice as long as it is wide, pulled until it breaks."""
    lengths = {"fibre": {"length": 1.5 * factor}, "inter_fibre": {"length": 1.0 * factor}}
    shape = {"width": WIDTH, "height": 2 * WIDTH, "notch": HOLE, "element_size": size}
    return Case.from_dict(
        {
            "material": {"card": "IM7-977-3", **lengths},
            "specimen": {
                "kind": "oht",
                "layup": layup,
                "ply_thickness": PLY,
                "graded": True,
                **shape,
            },
            "step": {"kind": "static", "displacement": 3.0},
            "output": {"frames": "last"},
        }
    )


if __name__ == "__main__":
    names = {
        f"layup{number}-h{size:g}-length{factor:g}": (layup, size, factor)
        for size, factor in VARIANTS
        for number, layup in enumerate(TESTS, start=1)
    }
    batch = Batch(Path(sys.argv[1]), None, False, lambda line: print(line, flush=True))
    with batch.opened():
        results = batch.run({name: coupon(*variant) for name, variant in names.items()})
    rows = []
    for name, (layup, size, factor) in sorted(names.items()):
        summary, area = results[name].summary, WIDTH * results[name].case.specimen.total_thickness
        strength, first = summary.peak_force / area, summary.first_ply_failure_force / area
        error = f"{strength / TESTS[layup] - 1:+.0%}"
        rows.append((layup, size, factor, round(first), round(strength), TESTS[layup], error))
    header = (
        "layup",
        "h, mm",
        "ℓ over the card's",
        "first ply, MPa",
        "strength, MPa",
        "test, MPa",
        "error",
    )
    print(Table(header, rows).to_text())
