"""Open-hole laminates: against tests, with thick blocks, with other holes, and in fatigue."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from puck_pf.case import Case
from puck_pf.part.meshing import coupon_size
from puck_pf.physics.formulations import formulation_of
from puck_pf.report.document import Table, new_figure
from puck_pf.results.result import Result
from puck_pf.studies.validation.study import (
    Findings,
    Study,
    cohesive_case,
    figures,
    load_name,
    percent,
    ramp,
)

DATA = figures("laminates")
HOLE, WIDTH = 6.35, 38.1  # of the ASTM standards
QUICK_CELLS = 10  # across the hole
REFINED = (3, 4)  # the open-hole tests that are also run on cells half as large
BLOCKS = (1, 2, 4)
HOLES = (2, 4, 6.35, 10)
FATIGUE_STRESSES = (440, 410, 380)


def coupon(card: str, layup: str, hole: float, width: float, quick: bool, *steps: Any) -> Case:
    """Twice as long as it is wide, on its default mesh unless `quick`."""
    specimen = {"kind": "oht", "layup": layup, "ply_thickness": DATA["ply_thickness"][card]}
    specimen |= {"width": width, "height": 2 * width, "notch": hole}
    specimen["element_size"] = hole / QUICK_CELLS if quick else None
    return cohesive_case(card, specimen, *steps)


def _open_holes(quick: bool, folder: Path) -> dict[str, Case]:
    cases = {
        f"open-hole-{number}": coupon(t["card"], t["layup"], HOLE, WIDTH, quick, ramp(t["test"]))
        for number, t in enumerate(DATA["open_hole"], start=1)
    }
    fine = {}
    for name in () if quick else (f"open-hole-{number}" for number in REFINED):
        half = (coupon_size(cases[name], formulation_of(cases[name].model)) or 0.0) / 2
        fine[f"{name}-fine"] = cases[name].with_changes({"specimen.element_size": half})
    return fine | cases


def _compare_open_holes(results: Mapping[str, Result], quick: bool) -> Findings:
    tests = DATA["open_hole"]
    summaries = [results[f"open-hole-{number + 1}"].summary for number in range(len(tests))]
    ours = np.array([summary.peak_stress for summary in summaries])
    tested, reference = (np.abs([test[key] for test in tests]) for key in ("test", "reference"))
    rows = [
        (t["card"], t["layup"], load_name(t["test"]), b, round(a), percent(a, b), c, percent(a, c))
        for t, a, b, c in zip(tests, ours, tested.tolist(), reference.tolist(), strict=True)
    ]
    header = "card", "layup", "load", "test, MPa", "ours", "error", "reference", "from it"
    errors = ours / tested - 1
    words = [
        f"The mean error is {np.abs(errors).mean():.1%}, and the worst on the unsafe side is "
        f"{errors.max():+.1%}. The reference is an independent implementation of the same equations."
    ]
    targets = {}
    if not quick:
        targets = {
            "the mean error is under 10 %": np.abs(errors).mean() < 0.10,
            "none is unsafe by more than 15 %": errors.max() <= 0.15,
            "each is within 8 % of the reference": np.abs(ours / reference - 1).max() <= 0.08,
        }
    for number in () if quick else REFINED:
        test, usual = tests[number - 1], ours[number - 1]
        fine = results[f"open-hole-{number}-fine"].summary.peak_stress or 0.0
        which = f"{test['layup']} in {load_name(test['test'])}"
        words.append(f"Cells half as large move {which} from {usual:.0f} to {fine:.0f} MPa.")
        targets[f"cells half as large move {which} by under 5 %"] = abs(fine / usual - 1) < 0.05
    figure = new_figure(5.5, 5)
    ax, ends = figure.subplots(), np.array([250, 600])
    ax.fill_between(ends, 0.9 * ends, 1.1 * ends, color="0.9", label="within 10 %")
    ax.plot(ends, ends, color="0.4", linewidth=1)
    for sign, marker in ((1, "^"), (-1, "v")):
        own = np.sign([test["test"] for test in tests]) == sign
        ax.plot(tested[own], ours[own], marker, markersize=8, label=load_name(sign))
    ax.set(xlabel="tested strength, MPa", ylabel="predicted strength, MPa", aspect="equal")
    ax.legend()
    caption = "Open-hole strength. A point above the line is unsafe."
    return Findings(words, [Table(header, rows)], targets, [(figure, caption)])


def _blocked(plies: int, quick: bool, step: dict) -> Case:
    layup = f"[45_{plies}/90_{plies}/-45_{plies}/0_{plies}]s"
    return coupon("IM7-8552", layup, HOLE / 2, 2.5 * HOLE, quick, step)


def _thick_blocks(quick: bool, folder: Path) -> dict[str, Case]:
    step = ramp(1, stop_at_first_drop=True)
    return {f"blocks-of-{plies}": _blocked(plies, quick, step) for plies in BLOCKS[::-1]}


def _compare_thick_blocks(results: Mapping[str, Result], quick: bool) -> Findings:
    summaries = [results[f"blocks-of-{plies}"].summary for plies in BLOCKS]
    drops = [summary.first_drop_stress or 0.0 for summary in summaries]
    rows = [
        (plies, round(drop), summary.first_drop_mode, round(summary.max_phi_fibre, 2))
        for plies, drop, summary in zip(BLOCKS, drops, summaries, strict=True)
    ]
    header = "plies in a block", "first drop, MPa", "by", "greatest φ of the fibres"
    reference, thickest = DATA["thick_blocks_reference"], summaries[-1]
    targets = {
        "thinner blocks are stronger": all(a > b for a, b in pairwise(drops)),
        "the thickest drop by delamination, with whole fibres": (
            thickest.first_drop_mode == "delamination" and thickest.max_phi_fibre < 0.1
        ),
    }
    if not quick:
        is_near = abs(drops[-1] / reference - 1) <= 0.1
        targets[f"they do so within 10 % of the reference's {reference} MPa"] = is_near
    words = "[45/90/-45/0]s of IM7/8552, with each ply repeated, and a hole of 3.175 mm in 15.875."
    return Findings([words], [Table(header, rows)], targets)


def _hole_sizes(quick: bool, folder: Path) -> dict[str, Case]:
    plies = "IM7-8552-190gsm", "[45/0/-45/90]2s"
    return {f"hole-of-{hole:g}": coupon(*plies, hole, 6 * hole, quick) for hole in HOLES}


def _compare_hole_sizes(results: Mapping[str, Result], quick: bool) -> Findings:
    strengths = [results[f"hole-of-{hole:g}"].summary.peak_stress or 0.0 for hole in HOLES]
    fall = 1 - strengths[-1] / strengths[0]
    words = (
        "[45/0/-45/90]2s of IM7/8552 at 190 g/m², six times as wide as its hole. From the smallest "
        f"hole to the largest, strength falls by {fall:.0%}."
    )
    table = Table(
        ("hole, mm", "strength, MPa"), list(zip(HOLES, map(round, strengths), strict=True))
    )
    targets = {"a larger hole is weaker": all(a > b for a, b in pairwise(strengths))}
    if not quick:
        targets["strength falls by about a third: by 25 to 42 %"] = 0.25 <= fall <= 0.42
    return Findings([words], [table], targets)


def _fatigue(quick: bool, folder: Path) -> dict[str, Case]:
    section = 2.5 * HOLE * 8 * DATA["ply_thickness"]["IM7-8552"]
    return {
        f"fatigue-at-{stress}": _blocked(
            1, quick, {"kind": "fatigue", "force": stress * section, "cycles": 10**7}
        )
        for stress in FATIGUE_STRESSES[::-1]
    }


def _compare_fatigue(results: Mapping[str, Result], quick: bool) -> Findings:
    rows, lives, grew = [], [], []
    for stress in FATIGUE_STRESSES:
        result = results[f"fatigue-at-{stress}"]
        start = [state for state in result.history if state.cycle == 0][-1]
        whole = [state for state in result.history if state.max_phi_fibre < 0.5][-1]
        lives.append(result.summary.cycles_to_failure or np.inf)
        pairs = [
            (getattr(start, key), getattr(whole, key))
            for key in ("crack_length", "delaminated_area")
        ]
        grew.append(all(after > before for before, after in pairs))
        growth = (f"{before:.1f} → {after:.1f}" for before, after in pairs)
        rows.append(
            (stress, result.summary.cycles_to_failure, *growth, result.summary.governing_mode)
        )
    header = "stress, MPa", "life", "cracks in one layer, mm", "delamination, mm²", "failure by"
    words = (
        "[45/90/-45/0]s of IM7/8552 with a hole of 3.175 mm, at R = 0.1. Its fatigue constants are a "
        "demonstration, so only the trends count. Damage is given from the first cycle to the last "
        "at which the fibres' φ was under 0.5."
    )
    targets = {
        "splits and delaminations grow before fibres break": all(grew),
        "lives fall as the load rises": all(a < b for a, b in pairwise(lives)),
    }
    return Findings([words], [Table(header, rows)], targets)


STUDIES = {
    "open-holes": Study("Eight open-hole tests", _open_holes, _compare_open_holes),
    "thick-blocks": Study("Thick blocks of plies", _thick_blocks, _compare_thick_blocks),
    "hole-sizes": Study("The size of the hole", _hole_sizes, _compare_hole_sizes),
    "fatigue": Study("A notched laminate in fatigue", _fatigue, _compare_fatigue),
}
