"""Reading what earlier formats stored, as it was meant then. Their files are left as they are."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from puck_pf.case import Case
from puck_pf.case.layup import Runs, direction, parse_layup
from puck_pf.case.material import coupled_p22c

if TYPE_CHECKING:
    from puck_pf.results.result import Result


def stored_case(values: dict[str, Any], stored_format: int) -> dict[str, Any]:
    """The tables of a stored case, such that today they mean what was computed."""
    specimen = values.get("specimen")
    if stored_format == 1 and isinstance(specimen, dict) and "layup" in specimen:
        return values | {"specimen": specimen | {"layup": _layup_of_format_1(specimen["layup"])}}
    return values


def stored_identity(
    stored: dict[str, Any], now: dict[str, Any], stored_format: int
) -> dict[str, Any]:
    """What a checkpoint depends on, in today's terms. `now` is that of the case that resumes it."""
    if stored_format > 1:
        return stored
    # Format 1 stated these two defaults, so a case that leaves them out is still the same case.
    stored = {
        key: value
        for key, value in stored.items()
        if key in now or not key.endswith(".failure_stiffness_ratio") or value != 0.5
    }
    stored["the mesh's width"] = now["the mesh's width"]  # it was not stored
    if stored["material.p22c"] == 0.25 and now["material.p22c"] == _coupled(stored):
        stored["material.p22c"] = now["material.p22c"]
    if "specimen.layup" in stored:
        stored["specimen.layup"] = _layup_of_format_1(stored["specimen.layup"])
    return stored


def has_old_envelope(result: "Result") -> bool:
    """Whether a run of format 1 may have met Puck's mode C, which then did not join mode B.

    The two forms of mode C differ only where a ply has both shear and transverse compression.
    """
    material, specimen = result.case.material, result.case.specimen
    if result.summary.format > 1 or math.isclose(material.p22c, coupled_p22c(material.to_dict())):
        return False
    if specimen.kind not in ("plain", "element") or specimen.grip == "clamped":
        return True
    has_shear = any(angle % 90 for angle in specimen.angles)
    return has_shear and (len(specimen.plies) > 1 or _compresses(result.case))


def why_outdated(result: "Result") -> str | None:
    """Why the same case would give another result today, if that is known."""
    if has_old_envelope(result) and _compresses(result.case):
        return "it was computed in compression with an earlier form of Puck's mode C"
    summary = result.summary
    if summary.format == 1 and summary.cycles_to_failure and summary.governing_mode == "none":
        return "an earlier puck-pf stored its failure without a governing mode"
    return None


def _compresses(case: Case) -> bool:
    """Whether any step may push. A spectrum is taken to."""
    return any(
        step.kind == "spectrum" or step.level < 0 or (step.kind == "fatigue" and step.R < 0)
        for step in case.steps
    )


def _coupled(identity: dict[str, Any]) -> float:
    return coupled_p22c({key.removeprefix("material."): v for key, v in identity.items()})


def _layup_of_format_1(layup: str | list[float]) -> str | list[float]:
    """The same plies, written anew if today's reading would differ or be refused."""
    if not isinstance(layup, str):
        return [direction(angle) if abs(angle) > 360 else angle for angle in layup]
    runs: Runs = parse_layup(layup, as_in_format_1=True)
    with suppress(ValueError):
        if parse_layup(layup) == runs:
            return layup
    return f"[{'/'.join(f'{direction(angle):.10g}_{count}' for angle, count in runs)}]"
