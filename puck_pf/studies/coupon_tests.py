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
from puck_pf.files.tables import Table, find_table, reading, widest_row, words_of
from puck_pf.files.units import unit_pattern

_UNIT = unit_pattern("stress")
_STRESS = "(stress|sigma|s|σ)"
COLUMNS = {
    "max": rf"(max(imum)? ?{_STRESS}?|{_STRESS} ?max(imum)?){_UNIT}",
    "min": rf"(min(imum)? ?{_STRESS}?|{_STRESS} ?min(imum)?){_UNIT}",
    "stress": rf"((peak )?{_STRESS}|level|stress level){_UNIT}",
    "R": R_COLUMN,
    "cycles": CYCLES_COLUMN,
    "runout": r"(is )?(run ?outs?|censored|survived)( .*)?",
    "failed": r"(is )?(failed|failure|broken?|fractured)( y(es)? no?)?",
    "name": r"(coupon|specimen|sample|test|id|name)( id| no| name| number)*",
}
_YES = r"run ?out|r ?o|yes|y|true|x|1( 0)?"
_NO = r"no|n|none|false|0( 0)?"
_RAN_OUT = (
    r"^r ?o$|(?<!no )(?<!not )(?<!not a )\brun ?out|\b(did not|didn t|not|no) (fail|br[eo])"
    r"|\b(unbroken|unfailed|survived|suspended|censored|durchläufer)\b"
)
_STOPPED = r"\b(stopped|aborted|interrupted|discontinued|terminated|invalid)\b"
_STATIC_CYCLES = (0.25, 0.5, 1)  # how labs count the one loading of a static test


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
            raise InputError(
                f"no header names {', '.join((columns or {}).values()) or 'a stress and the cycles'}."
                f"{widest_row(sheets)} Stresses must be the cycle's extremes, and cycles whole counts. "
                "If they are, name the columns as in --column max=NAME --column cycles=NAME; the "
                f"roles are {', '.join(COLUMNS)}."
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
        unit = table.unit(role)
        if "%" in table.name(role) or (unit and unit.quantity != "stress"):
            raise InputError(f"the column '{table.name(role)}' is no stress: convert it to MPa")
        if unit and unit.size != 1:
            numbers[role] *= unit.size
            table.notes.append(f"'{table.name(role)}' was converted to MPa.")

    tests = []
    texts = (table.cells(role) for role in ("name", "runout", "failed", "cycles"))
    for index, (row, name, *marks) in enumerate(zip(table.rows, *texts, strict=True)):
        high, low, stress, R, cycles = (float(numbers[role][index]) for role in cells)
        remarks = [
            words_of(cell) for i, cell in enumerate(row.cells) if i != table.columns.get("name")
        ]
        try:
            _check_level(high, low, stress)
            if _is_static(cycles, R, marked="static" in map(words_of, row.cells)):
                level, r, runout = _strength(high, low, stress), None, False
            else:
                level, r = _cycle(high, low, stress, R, default_R)
                runout = _ran_out(table, remarks, *marks)
                if not runout and (stopped := re.search(_STOPPED, " ".join(remarks))):
                    table.notes.append(
                        f"Line {row.line} says '{stopped[0]}', and counts as a failure. "
                        "If it is none, mark it 'runout'."
                    )
        except ValueError as error:
            raise InputError(f"line {row.line}: {error}") from None
        label = name if isinstance(name, str) else f"{name:.15g}"
        tests.append(CouponTest(row.line, label, level, r, cycles, runout))
    return tests


def _check_level(high: float, low: float, stress: float) -> None:
    extremes = [value for value in (high, low) if math.isfinite(value)]
    agrees = any(math.isclose(stress, value, rel_tol=0.02) for value in extremes)
    if extremes and math.isfinite(stress) and not agrees:
        raise ValueError(
            f"its level, {stress:g}, is neither its greatest stress nor its least. "
            "Rename the column that is no stress"
        )


def _is_static(cycles: float, R: float, *, marked: bool) -> bool:
    if marked and cycles > 1:
        raise ValueError(f"it is marked static, but has {cycles:g} cycles")
    if marked or cycles in _STATIC_CYCLES or (cycles == 0 and math.isnan(R)):
        return True
    if cycles < 1:
        raise ValueError(f"{cycles:g} is no number of cycles: they must be whole counts")
    if not math.isfinite(cycles):
        raise ValueError("it has no number of cycles, and is not marked static")
    return False


def _ran_out(table: Table, remarks: list[str], runout: Cell, failed: Cell, life: Cell) -> bool:
    """By either of the two columns that can say so, by a life such as >1e7, or by a remark."""
    if re.search(r"^[>≥]|\+$", str(life)) or any(re.search(_RAN_OUT, text) for text in remarks):
        return True
    if not re.fullmatch(f"{_YES}|{_NO}|fail(ed|ure)?|", words_of(runout)):
        raise ValueError(f"'{runout}' says neither that it ran out nor that it failed")
    if "failed" in table.columns and "runout" not in table.columns and not words_of(failed):
        raise ValueError(f"its '{table.name('failed')}' is empty: write yes or no")
    return bool(re.fullmatch(_YES, words_of(runout)) or re.fullmatch(_NO, words_of(failed)))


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
