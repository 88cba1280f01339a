"""The cycles that a step applies: one amplitude, a table of blocks, or a counted load history."""

import hashlib
import re
from dataclasses import dataclass, replace

import numpy as np
import rainflow
from numpy.typing import NDArray

from puck_pf.case.steps import MOST_CYCLES, SpectrumStep, Step, other_extreme
from puck_pf.errors import InputError
from puck_pf.files.sheets import read_sheets
from puck_pf.files.tables import Table, find_column, find_table, reading

R_COLUMN = r"r( value| ratio)?|((stress|load) )?ratio( r)?"
CYCLES_COLUMN = r"((number|no|num) (of )?)?cycles?( .*)?|n|nf|n f|n cycles|count|life( cycles)?"
_BLOCK_COLUMNS = {
    "level": r"(level|load|force|displacement|peak)( .*)?",
    "R": R_COLUMN,
    "cycles": CYCLES_COLUMN,
}
RANGE_CLASSES, MEAN_CLASSES = 48, 16


@dataclass(frozen=True)
class Programme:
    """Rows of `count` cycles between `level` and `r · level`, all repeated `repeats` times.

    Attributes:
        ordered: The rows follow each other in time. Counted cycles have no order.
        notes: What a user should know of how they were read.
    """

    level: NDArray[np.float64]
    r: NDArray[np.float64]
    count: NDArray[np.float64]
    repeats: int = 1
    ordered: bool = True
    notes: tuple[str, ...] = ()

    def fingerprint(self) -> str:
        return hashlib.sha256(np.array([self.level, self.r, self.count]).tobytes()).hexdigest()


def read_programme(step: Step) -> Programme | None:
    """The cycles of a step; None for a static one."""
    if step.kind == "static":
        return None
    if step.kind == "fatigue":
        level, r, count = np.array([[step.level, other_extreme(step.level, step.R), step.cycles]]).T
        return Programme(level, r, count)
    with reading(step.file):
        sheets = read_sheets(step.file)
        if step.column:
            table = find_table(sheets, {}, [], {"value": step.column})
            if table is None:
                raise InputError(f"it has no column '{step.column}'")
        else:
            table = find_table(sheets, _BLOCK_COLUMNS, [[role] for role in _BLOCK_COLUMNS])
            table = table or find_column(sheets, step.decimal)
        programme = _blocks(table, step) if "level" in table.columns else _counted(table, step)
        if programme.count.sum() * step.repeats > MOST_CYCLES:
            raise InputError(f"with its repeats it has more than {MOST_CYCLES:.0e} cycles")
    notes = [*table.notes, *programme.notes]
    name = table.header[table.columns.get("level", table.columns.get("value", 0))]
    if re.search(r"\b(kN|lbf|kip|MPa)\b", name) and step.scale == 1:
        notes.append(f"The loads are headed '{name}', but with scale = 1 they are read as N or mm.")
    return replace(programme, notes=tuple(f"{step.file.name}: {note}" for note in notes))


def _blocks(table: Table, step: SpectrumStep) -> Programme:
    columns = table.numbers({role: table.cells(role) for role in _BLOCK_COLUMNS}, step.decimal)
    rows = []
    for (line, _), level, R, count in zip(table.rows, *columns, strict=True):
        try:
            if not (abs(level) < 1e15 and 0 <= count <= MOST_CYCLES):
                raise ValueError("it needs a level, and a number of cycles that is not negative")
            if count:
                rows.append((level * step.scale, other_extreme(level, R), count))
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None
    if not rows:
        raise InputError("it has no cycles")
    level, r, count = np.array(rows).T
    return Programme(level, r, count, step.repeats)


def _counted(table: Table, step: SpectrumStep) -> Programme:
    """Rainflow counting, after ASTM E1049."""
    (loads,) = table.numbers({"the load": table.cells("value")}, step.decimal)
    if not (valid := np.abs(loads) < 1e15).all():
        raise InputError(f"line {table.rows[int(valid.argmin())].line} has no finite load")
    if (
        step.repeats > 1
    ):  # a repeating history, counted from its peak to its peak, closes every cycle
        loads = np.roll(loads, -int(np.abs(loads).argmax()))
        loads = np.append(loads, loads[0])
    loads = step.scale * loads[np.diff(loads, prepend=np.nan) != 0]
    if len(loads) < 2:
        raise InputError("its load never changes, so it has no cycles")
    # The library takes the last point for a reversal only if there are three.
    cycles = [(0, 0, 0.5, 0, 1)] if len(loads) == 2 else list(rainflow.extract_cycles(loads))
    ends = np.sort(loads[np.array([cycle[3:] for cycle in cycles])], axis=1)
    kinds, index = np.unique(ends, axis=0, return_inverse=True)
    count = np.bincount(index.ravel(), [cycle[2] for cycle in cycles])
    notes = [
        f"Rainflow counting found {count.sum():g} cycles in a repeat. It loses their order: damage "
        "is spread evenly over a repeat, and the largest loads are taken to act throughout, so a "
        "life can be off by up to one repeat."
    ]
    if len(kinds) > RANGE_CLASSES * MEAN_CLASSES:
        kinds, count = _classified(kinds, count)
        notes.append(f"The cycles were gathered into {len(kinds)} classes of range and mean.")
    low, high = kinds.T
    level, other = np.where(high >= -low, [high, low], [low, high])
    return Programme(level, other / level, count, step.repeats, ordered=False, notes=tuple(notes))


def _classified(ends: NDArray[np.float64], count: NDArray[np.float64]) -> tuple[NDArray, NDArray]:
    """Replace near cycles by their average. Those that hold the extreme loads stay as they are."""
    span, mean = ends[:, 1] - ends[:, 0], ends.mean(axis=1)
    key = np.floor(RANGE_CLASSES * span / span.max()) * (MEAN_CLASSES + 1)
    key += np.floor(MEAN_CLASSES * (mean - ends.min()) / np.ptp(ends))
    key[ends[:, 0].argmin()], key[ends[:, 1].argmax()] = -1, -2
    _, index = np.unique(key, return_inverse=True)
    totals = np.bincount(index, count)
    return np.column_stack([np.bincount(index, count * end) / totals for end in ends.T]), totals
