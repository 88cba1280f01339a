"""Plain laminates against tests: carbon under one load, and glass in fatigue too."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from puck_pf.case import Case
from puck_pf.case.layup import parse_layup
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

CARBON, GLASS = figures("laminates"), figures("d155")
WIDTH = 25.4  # of the carbon coupons; the reports' standards have it
RUNOUT = 10**10
LIFE_ENDS = (
    0.95  # of the stiffness: by then a crack is running in from an edge, which takes long to follow
)
LIFE_TOLERANCE = 0.04  # these lives are compared in decades, and edges crack for very many blocks


def _coupon(card: str, layup: str, ply: float, width: float, quick: bool, step: dict) -> Case:
    specimen = {"kind": "plain", "layup": layup, "ply_thickness": ply, "width": width}
    specimen |= {"height": 2 * width, "element_size": width / 6 if quick else None}
    return cohesive_case(card, specimen, step)


def _carbon(quick: bool, folder: Path) -> dict[str, Case]:
    return {
        f"plain-{number}": _coupon(
            t["card"], t["layup"], CARBON["ply_thickness"][t["card"]], WIDTH, quick, ramp(t["test"])
        )
        for number, t in enumerate(CARBON["plain"], start=1)
    }


def _compare_carbon(results: Mapping[str, Result], quick: bool) -> Findings:
    rows = []
    for number, test in enumerate(CARBON["plain"], start=1):
        found, tested = results[f"plain-{number}"].summary, abs(test["test"])
        ours, load = found.peak_stress or 0.0, load_name(test["test"])
        rows.append(
            (test["layup"], load, tested, round(ours), percent(ours, tested), found.governing_mode)
        )
    header = "layup", "load", "test, MPa", "ours", "error", "failure by"
    return Findings(["IM7/8552 at 190 g/m². The aim is 12 % each."], [Table(header, rows)])


def _failures(laminate: dict[str, Any], sign: int) -> list[dict[str, Any]]:
    return [test for test in laminate["lives"] if test["stress"] * sign > 0 and not test["runout"]]


def _ends(laminate: dict[str, Any], sign: int) -> dict[str, dict[str, Any]]:
    """The tests at the least and the greatest stress, by a case's name. Lives between are interpolated."""
    tests = sorted(_failures(laminate, sign), key=lambda test: abs(test["stress"]))
    return {f"{_name(laminate)}-at{test['stress']:+g}": test for test in tests[:1] + tests[-1:]}


def _name(laminate: dict[str, Any]) -> str:
    return f"angle-ply-{parse_layup(laminate['layup'])[0][0]:g}"


def _glass(quick: bool, folder: Path) -> dict[str, Case]:
    cases = {}
    for each in GLASS["laminate"]:
        ply, width = each["ply_thickness"], each["width"]
        section = width * ply * sum(count for _, count in parse_layup(each["layup"]))
        steps = {f"{_name(each)}-{load_name(sign)}": ramp(sign) for sign in (1, -1)}
        for name, test in (_ends(each, 1) | _ends(each, -1)).items():
            steps[name] = {"kind": "fatigue", "force": test["stress"] * section, "R": test["R"]}
            steps[name] |= {"cycles": RUNOUT, "failure_stiffness_ratio": LIFE_ENDS}
        for name, step in steps.items():
            cases[name] = _coupon(GLASS["card"], each["layup"], ply, width, quick, step)
            if step["kind"] == "fatigue":
                cases[name] = cases[name].with_changes({"solver.step_tolerance": LIFE_TOLERANCE})
    return cases


def _compare_glass(results: Mapping[str, Result], quick: bool) -> Findings:
    strengths, lives, figure = [], [], new_figure(7.5, 4.5)
    ax = figure.subplots()
    for colour, each in enumerate(GLASS["laminate"]):
        for sign, marker in ((1, "^"), (-1, "v")):
            load = load_name(sign)
            tested = abs(float(np.mean(each[load])))
            ours = results[f"{_name(each)}-{load}"].summary.peak_stress or 0.0
            strengths.append(
                (each["layup"], load, round(tested), round(ours), percent(ours, tested))
            )
            if ends := _ends(each, sign):
                stresses = np.log10([abs(test["stress"]) for test in ends.values()])
                computed = np.log10([max(1, results[name].summary.cycles or 0) for name in ends])
                at, cycles = np.abs([(t["stress"], t["cycles"]) for t in _failures(each, sign)]).T
                predicted = 10 ** np.interp(np.log10(at), stresses, computed)
                errors = np.log10(predicted / cycles)
                rms, mean = np.sqrt(np.mean(errors**2)), errors.mean()
                lives.append((each["layup"], load, len(errors), f"{rms:.2f}", f"{mean:+.2f}"))
                label = f"{each['layup']} in {load}"
                ax.loglog(cycles, predicted, marker, color=f"C{colour}", label=label)
    ax.axline((1e3, 1e3), (1e6, 1e6), color="0.4", linewidth=1)
    ax.set(xlabel="tested life, cycles", ylabel="predicted life, cycles")
    ax.legend()
    words = (
        f"D155 glass in polyester, from the {GLASS['source']}. The card is fitted to 0°, 90° and ±45° "
        "coupons, and to none of these. The aims are 15 % in strength, and 0.5 decades RMS in life. "
        "Our lives end at a loss of 5 % of the stiffness, and are interpolated between the least and "
        "the greatest tested stress. A positive error is unsafe. "
        "Tests that ran out are left out."
    )
    tables = [
        Table(("layup", "load", "test, MPa", "ours", "error"), strengths),
        Table(("layup", "cycled in", "tests", "RMS error, decades", "mean error"), lives),
    ]
    return Findings([words], tables, figures=[(figure, "Lives. A point above the line is unsafe.")])


STUDIES = {
    "plain-laminates": Study("Six plain carbon laminates", _carbon, _compare_carbon),
    "angle-plies": Study("Glass angle-plies, in strength and life", _glass, _compare_glass),
}
