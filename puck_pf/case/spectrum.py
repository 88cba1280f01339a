"""The cycles that a step applies: one amplitude, a table of blocks, or a counted load history."""

import hashlib
import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from puck_pf.case.counting import MOST_KINDS, classified, count_cycles
from puck_pf.case.steps import MOST_CYCLES, SpectrumStep, Step, other_extreme
from puck_pf.errors import InputError
from puck_pf.files.sheets import read_sheets
from puck_pf.files.tables import Table, find_column, find_table, reading, widest_row, words_of
from puck_pf.files.units import unit_pattern

# A name may hold no word that is not listed: "load amplitude" is no level, and "cycles, millions"
# are no cycles.
R_COLUMN = r"(r|r value|r ratio|((stress|load) )?ratio( r)?)( ratio)?( \w?min \w?max)?"
_CYCLES = r"(n|nf|n f|cycles?|counts?|life)"
CYCLES_COLUMN = (
    rf"((number|no|num) (of )?|fatigue |applied )?{_CYCLES}( {_CYCLES})?"
    rf"( (to|at|until) (failure|fail|fracture|break)( or run ?out)?| (per|in) (block|repeat))?"
    r"( applied| completed| reached| tested)?"
    rf"( {_CYCLES})*"
)
_LOAD = r"(level|load|force|displacement|peak|f?max(imum)?)"
_BLOCK_COLUMNS = {
    "level": rf"{_LOAD}( {_LOAD})*({unit_pattern()}| %)",
    "R": R_COLUMN,
    "cycles": CYCLES_COLUMN,
}


@dataclass(frozen=True)
class Programme:
    """Rows of `count` cycles between `level` and `r · level`, in order, repeated `repeats` times.

    Attributes:
        notes: What a user should know of how they were read.
    """

    level: NDArray[np.float64]
    r: NDArray[np.float64]
    count: NDArray[np.float64]
    repeats: int = 1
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
            if not table and find_table(sheets, _BLOCK_COLUMNS, [["R"], ["cycles"]]):
                raise InputError(
                    f"it has R and cycles, but no level.{widest_row(sheets)} The column 'level' is "
                    "each cycle's extreme of larger magnitude, and no amplitude, range or mean."
                )
            table = table or find_column(sheets, step.decimal)
        programme = _blocks(table, step) if "level" in table.columns else _counted(table, step)
        if programme.count.sum() * step.repeats > MOST_CYCLES:
            raise InputError(f"with its repeats it has more than {MOST_CYCLES:.0e} cycles")
    notes = [*table.notes, *programme.notes, *_unit_notes(table, step)]
    return replace(programme, notes=tuple(f"{step.file.name}: {note}" for note in notes))


def _unit_notes(table: Table, step: SpectrumStep) -> list[str]:
    """Only `control` and `scale` say what the loads are. Tell where their heading disagrees."""
    role = "level" if "level" in table.columns else "value"
    name, unit = table.name(role), table.unit(role)
    named = re.search("force|displacement|strain", name.lower())
    quantity = unit.quantity if unit else named[0] if named else step.control
    unscaled = step.scale == 1 and ("%" in name or (unit and unit != (step.control, 1)))
    if unscaled or quantity not in (step.control, "stress"):
        read_as = "N" if step.control == "force" else "mm"
        return [
            f"The loads are headed '{name}', but with control = '{step.control}' and "
            f"scale = {step.scale:g}, one unit of the file is {step.scale:g} {read_as}."
        ]
    return []


def _blocks(table: Table, step: SpectrumStep) -> Programme:
    columns = table.numbers({role: table.cells(role) for role in _BLOCK_COLUMNS}, step.decimal)
    others = [name for i, name in enumerate(table.header) if i not in table.columns.values()]
    notes = [f"The column '{name.strip()}' was not used." for name in others if name.strip()]
    rows = []
    for (line, _), level, R, count in zip(table.rows, *columns, strict=True):
        try:
            if not (abs(level) < 1e15 and 0 <= count <= MOST_CYCLES):
                raise ValueError("it needs a level, and a number of cycles that is not negative")
            if abs(R) > 1 and "max" in words_of(table.name("level")):
                raise ValueError(
                    f"with R = {R:g}, a '{table.name('level')}' could be either extreme. Give the "
                    "one of larger magnitude, and name the column 'level'"
                )
            if count and not level:
                notes.append(f"Line {line} has no load, so its {count:g} cycles are not counted.")
            elif count:
                rows.append((level * step.scale, other_extreme(level, R), count))
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None
    if not rows:
        raise InputError("it has no cycles")
    level, r, count = np.array(rows).T
    return Programme(level, r, count, step.repeats, tuple(notes))


def _counted(table: Table, step: SpectrumStep) -> Programme:
    (loads,) = table.numbers({"the load": table.cells("value")}, step.decimal)
    if not (valid := np.abs(loads) < 1e15).all():
        raise InputError(f"line {table.rows[int(valid.argmin())].line} has no finite load")
    if not np.ptp(loads):
        raise InputError("its load never changes, so it has no cycles")
    ends, count = count_cycles(step.scale * loads, repeating=step.repeats > 1)
    notes = [
        f"Rainflow counting found {count.sum():g} cycles in a repeat. It loses the order within a "
        "cycle that spans others: all its damage is done when its larger load comes."
    ]
    if re.search("amplitude|range|mean", table.name("value").lower()):
        notes.append(
            f"'{table.name('value')}' was read as the load in time, and not as a cycle a row. For "
            "that, give the columns level, R and cycles."
        )
    if len(np.unique(ends, axis=0)) > MOST_KINDS:
        ends = classified(ends, count)
        kinds = len(np.unique(ends, axis=0))
        notes.append(f"The cycles were gathered into {kinds} classes of range and mean.")
    starts = np.flatnonzero(np.diff(ends, axis=0, prepend=np.nan).any(axis=1))  # of equal cycles
    low, high = ends[starts].T
    level, other = np.where(high >= -low, [high, low], [low, high])
    count = np.add.reduceat(count, starts)
    return Programme(level, other / level, count, step.repeats, tuple(notes))
