"""The plots and `report.html` of one run."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from puck_pf.report import narrative, render
from puck_pf.report.document import Picture, Section, Table, new_figure, write_document
from puck_pf.results.folder import ResultsFolder
from puck_pf.results.result import Result
from puck_pf.results.summary import Summary

_QUANTITIES = {
    "status": "Status",
    "initial_stiffness": "Initial stiffness, N/mm",
    "first_ply_failure_force": "Force at the first latch, N",
    "first_ply_failure_stress": "Gross stress at the first latch, MPa",
    "peak_force": "Peak force, N",
    "peak_stress": "Peak gross stress, MPa",
    "displacement_at_peak": "Displacement at the peak, mm",
    "cycles": "Cycles",
    "cycles_to_first_latch": "Cycles to the first latch",
    "cycles_to_onset": "Cycles to onset",
    "cycles_to_failure": "Cycles to failure",
    "stiffness_ratio": "Stiffness ratio at the end",
    "max_phi_fibre": "Greatest φ, fibre",
    "max_phi_inter_fibre": "Greatest φ, inter-fibre",
    "crack_angle": "Crack angle from the load axis, degrees",
    "crack_length": "Crack length, mm",
    "delaminated_area": "Delaminated area, mm²",
    "external_work": "Work of the load, N mm",
    "resumed_from_cycle": "Resumed from cycle",
    "cells": "Cells",
    "ranks": "Ranks",
    "passes": "Passes",
    "wall_seconds": "Solver time, s",
}


def write_report(result: Result) -> Summary:
    """Draw a stored result. Returns its summary, with a warning for what could not be drawn."""
    folder, summary = result.folder, result.summary
    assert folder
    ResultsFolder(folder).remove_pictures()
    troubles: list[str] = []
    damage: list[Picture] = []
    curves: list[Picture] = []
    growth: list[Section] = []
    try:
        curves = _curves(result, folder)
        damage = _damage(result, folder, troubles)
        growth = [_crack_growth(result, folder)] if summary.paris else []
    except Exception as error:  # the numbers are safe, and no picture is worth losing them for
        troubles.append(f"Pictures could not be drawn: {error}")
    summary = replace(summary, warnings=summary.warnings + troubles)

    values = [(label, getattr(summary, key)) for key, label in _QUANTITIES.items()]
    for kind, energy in (summary.dissipated_energy or {}).items():
        values.append((f"Dissipated energy, {kind.replace('_', '-')}, N mm", energy))
    tables = [Table(("Quantity", "Value"), [row for row in values if row[1] is not None])]
    if len(summary.plies) > 1:
        header = (
            "Ply angle, degrees",
            "Thickness, mm",
            "Greatest φ, fibre",
            "Greatest φ, inter-fibre",
        )
        tables.append(Table(header, [list(ply.values())[:4] for ply in summary.plies]))
    sections = [
        Section("Damage", ["φ is 0 in sound material and 1 in a crack."], pictures=damage),
        Section("Response", pictures=curves),
        *growth,
        Section("Figures", tables=tables),
        Section("Case", listing=result.case.to_toml()),
    ]
    words = narrative.title(result), narrative.story(result)
    write_document(ResultsFolder(folder).report, *words, summary.warnings, sections)
    return summary


def _curves(result: Result, folder: Path) -> list[Picture]:
    plots = [(result.plot_load, "load_displacement.png", "Force against grip displacement.")]
    if result.summary.cycles:
        plots.insert(
            0, (result.plot_stiffness, "stiffness_cycles.png", "Stiffness against cycles.")
        )
    pictures = []
    for plot, name, caption in plots:
        figure = new_figure()
        plot(figure.subplots())
        pictures.append(Picture.save(figure, folder / name, caption))
    return pictures


def _crack_growth(result: Result, folder: Path) -> Section:
    growth, figure = result.crack_growth(), new_figure(9.5, 4)
    left, right = figure.subplots(1, 2)
    growth.plot_length(left)
    growth.plot(right)
    caption = f"The crack's length against cycles, and its rate against G, at R = {growth.R:g}."
    words = (
        "G is the energy release rate, F²/(2t) dC/da, from the force F, the thickness t and the "
        "compliance C. The fit leaves out the start, while the process zone forms, and the final "
        "run. The points are in crack_growth.csv."
    )
    if growth.tips > 1:
        words += " The length and the rate are those of one tip, as the mean of both."
    picture = Picture.save(figure, folder / "crack_growth.png", caption)
    return Section("Crack growth", [words], pictures=[picture])


def _damage(result: Result, folder: Path, troubles: list[str]) -> list[Picture]:
    command = [sys.executable, "-P", "-m", render.__name__, str(folder.resolve())]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=600, start_new_session=True
        )
        cause = done.stderr.strip().rpartition("Error: ")[2][-300:] or f"status {done.returncode}"
        failed = done.returncode != 0
    except (OSError, subprocess.TimeoutExpired) as error:
        cause, failed = str(error), True
    if failed:
        troubles.append(f"PyVista could not draw, so matplotlib drew the fields: {cause}")

    pictures = []
    for key, name in sorted(render.picture_names(result.fields).items(), key=_order):
        channel, _, angle = key.removeprefix("phi_").replace("_", "-").partition("@")
        laminate = ", greatest of all plies" if len(result.summary.plies) > 1 else ""
        caption = f"The {channel} phase field{f' of the {angle}° plies' if angle else laminate}."
        if failed:
            figure = new_figure(4, 6)
            result.plot_field(key, ax=figure.subplots())
            Picture.save(figure, folder / name, caption)
        pictures.append(Picture(folder / name, caption))
    return pictures


def _order(item: tuple[str, str]) -> tuple[str, bool]:
    """Ply by ply, with the inter-fibre field first."""
    return item[0].partition("@")[2], "inter" not in item[0]
