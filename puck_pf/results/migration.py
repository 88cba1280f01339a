"""Reading what earlier formats stored, as it was meant then. Their files are left as they are."""

from contextlib import suppress
from typing import Any

from puck_pf.case.layup import Runs, direction, parse_layup
from puck_pf.case.material import coupled_p22c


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
