"""Strengths and lives of tested coupons, from a table."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from puck_pf.case.section import suggest
from puck_pf.case.spectrum import CYCLES_COLUMN, R_COLUMN
from puck_pf.case.steps import other_extreme
from puck_pf.errors import InputError
from puck_pf.files.numbers import Cell
from puck_pf.files.sheets import read_sheets
from puck_pf.files.tables import Table, find_table, reading

_UNIT = r"( (in )?([kmg]?pa|[kp]si|n mm[2²]))?"
_STRESS = "(stress|sigma|s|σ)"
COLUMNS = {
    "max": rf"(max(imum)? ?{_STRESS}?|{_STRESS} ?max(imum)?){_UNIT}",
    "min": rf"(min(imum)? ?{_STRESS}?|{_STRESS} ?min(imum)?){_UNIT}",
    "stress": rf"((peak )?{_STRESS}|level|stress level){_UNIT}",
    "R": R_COLUMN,
    "cycles": CYCLES_COLUMN,
    "runout": r"(is )?(run ?outs?|censored|survived)( .*)?",
    "name": r"(coupon|specimen|sample|test)( id| no| name| number)?|id|name",
}
_MEGAPASCALS = {"gpa": 1e3, "kpa": 1e-3, "pa": 1e-6, "ksi": 6.894757, "psi": 6.894757e-3}
_YES = r"run[- ]?out|r/?o|yes|y|true|x|1(\.0)?"
_NO = r"|no|n|false|0(\.0)?|-|fail(ed|ure)?"


class CouponTest(NamedTuple):
    """One row. A static test has no `r`; a run-out lasted at least its cycles."""

    line: int
    name: str
    level: float  # MPa: the extreme of larger magnitude, with its sign
    r: float | None
    cycles: float
    runout: bool

    @property
    def R(self) -> float:
        """The least stress over the greatest, to two figures."""
        assert self.r is not None
        ratio = self.r if self.level > 0 else 1 / self.r if self.r else math.inf
        return float(f"{ratio:.2g}") + 0.0


@dataclass(frozen=True)
class CouponTests:
    """A file's static tests and its fatigue tests, and what to tell the user about it."""

    strengths: list[CouponTest]
    lives: list[CouponTest]
    notes: list[str]


def read_tests(
    path: str | Path,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    R: float | None = None,
) -> CouponTests:
    """Read a table of tests.

    Args:
        path: A `.csv`, other delimited text, or `.xlsx`.
        columns: By role, the name of a column that is not recognized.
        decimal: The decimal mark, if it cannot be recognized.
        R: For rows that give neither R nor both stresses.
    """
    for role in columns or {}:
        if role not in COLUMNS:
            raise InputError(f"a column cannot have the role '{role}'. {suggest(role, COLUMNS)}")
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not '{decimal}'")
    path = Path(path)
    with reading(path):
        sheets = read_sheets(path)
        table = find_table(sheets, COLUMNS, [["max", "min", "stress"], ["cycles"]], columns)
        if table is None:
            rows = (row for sheet in sheets[:1] for row in sheet.rows[:20])
            widest = max(rows, key=lambda row: len(row.cells), default=None)
            seen = (
                f" Line {widest.line} has: {', '.join(map(str, widest.cells))}." if widest else ""
            )
            raise InputError(
                f"no header names {', '.join((columns or {}).values()) or 'a stress and the cycles'}."
                f"{seen} Name the columns as in --column max=NAME --column cycles=NAME; the roles "
                f"are {', '.join(COLUMNS)}."
            )
        tests = _tests(table, decimal, R)
    lives = [test for test in tests if test.r is not None]
    notes = table.notes + _twins(lives)
    return CouponTests([test for test in tests if test.r is None], lives, notes)


def _tests(table: Table, decimal: str | None, default_R: float | None) -> list[CouponTest]:
    def blanked(role: str, pattern: str) -> list[Cell]:
        return ["" if re.fullmatch(pattern, str(c), re.I) else c for c in table.cells(role)]

    cells = {role: blanked(role, r"[-–*]+|n/?a") for role in ("max", "min", "stress")}
    cells["R"] = blanked("R", r"static|[-–*]+|n/?a")
    cells["cycles"] = [
        cell.strip(">≥+ ") if isinstance(cell, str) else cell
        for cell in blanked("cycles", "static")
    ]
    numbers = dict(zip(cells, table.numbers(cells, decimal), strict=True))
    for role in table.columns.keys() & {"max", "min", "stress"}:
        name = table.header[table.columns[role]]
        if unit := re.search(rf"(?<![a-z])({'|'.join(_MEGAPASCALS)})\b", name.lower()):
            numbers[role] *= _MEGAPASCALS[unit[1]]
            table.notes.append(f"'{name}' was converted to MPa.")

    tests = []
    texts = (table.cells(role) for role in ("name", "runout", "cycles"))
    for index, (row, name, flag, life) in enumerate(zip(table.rows, *texts, strict=True)):
        high, low, stress, R, cycles = (float(numbers[role][index]) for role in cells)
        words = [str(cell).lower() for cell in row.cells]
        try:
            if not re.fullmatch(f"{_YES}|{_NO}", str(flag), re.I):
                raise ValueError(f"'{flag}' says neither that it ran out nor that it failed")
            runout = bool(
                re.fullmatch(_YES, str(flag), re.I)
                or re.search(r"^[>≥]|\+$", str(life))
                or any(re.match(r"run[- ]?out", word) for word in words)
            )
            if "static" in words or 0 <= cycles <= 1:
                level, r = _strength(high, low, stress), None
            elif not 1 < cycles < math.inf:
                raise ValueError("it has no number of cycles, and is not marked static")
            else:
                level, r = _cycle(high, low, stress, R, default_R)
        except ValueError as error:
            raise InputError(f"line {row.line}: {error}") from None
        label = name if isinstance(name, str) else f"{name:.15g}"
        tests.append(CouponTest(row.line, label, level, r, cycles, runout))
    return tests


def _strength(*stresses: float) -> float:
    given = [stress for stress in stresses if math.isfinite(stress) and stress]
    if not given:
        raise ValueError("it has no stress")
    return max(given, key=abs)


def _cycle(
    high: float, low: float, stress: float, R: float, default_R: float | None
) -> tuple[float, float]:
    """The level and r, from any two of the greatest stress, the least, and R."""
    if math.isfinite(high) and math.isfinite(low):
        if high <= low:
            raise ValueError(f"the greatest stress, {high:g}, is not above the least, {low:g}")
        level, other = (high, low) if high >= -low else (low, high)
        if math.isnan(R):
            return level, other / level
        r = other_extreme(level, R, "the stress")
        if abs(r - other / level) > 0.05:
            raise ValueError(f"R = {R:g} contradicts the stresses {low:g} and {high:g}")
        return level, r
    if math.isnan(R):
        if default_R is None:
            raise ValueError(
                "it gives neither R nor both stresses. Add a column, or the option --R"
            )
        R = default_R
    level = _strength(high, low, stress)
    if math.isfinite(high) and abs(R) > 1:  # the greatest stress is then the smaller in size
        raise ValueError(
            f"with R = {R:g}, give the least stress too: {high:g} could be either extreme"
        )
    if math.isfinite(low) and abs(R) < 1:
        raise ValueError(f"with R = {R:g}, give the greatest stress too")
    return level, other_extreme(level, R, "the stress")


def _twins(lives: list[CouponTest]) -> list[str]:
    """Two failures at the very same cycle are more likely one test that was entered twice."""
    lines: dict[tuple[float, float], list[int]] = {}
    for test in lives:
        if not test.runout and test.cycles > 1000 and test.cycles % 100:
            lines.setdefault((test.cycles, test.R), []).append(test.line)
    return [
        f"Lines {' and '.join(map(str, same))} have the same life, {cycles:,.0f} cycles. Each counts; "
        "if they are one test, remove the others."
        for (cycles, _), same in lines.items()
        if len(same) > 1
    ]
