"""Finding a table in a file's rows, under titles and among comments, and reading its numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np

from puck_pf.errors import InputError
from puck_pf.files.numbers import Cell, decimal_mark, looks_numeric, parse
from puck_pf.files.sheets import Row, Sheet
from puck_pf.files.text import check_file
from puck_pf.files.units import Unit, find_unit

LONGEST_TITLE = 200  # rows
_SUMMARY = r"(grand |sub ?)?totals?|sum|summe|mean|average|avg|median|std( dev)?|stdev"
_LOST_NUMBER = r"(?i)[-+]?\d.*|nan|n/?a|#\S+[!?]|#n/a"


@dataclass
class Table:
    """The rows under a header, with its columns known by their role.

    Attributes:
        notes: The lines that were passed over, so that none is dropped in silence.
    """

    header: list[str]
    rows: list[Row]
    columns: dict[str, int]
    delimiter: str | None
    notes: list[str] = field(default_factory=list)

    def cells(self, role: str) -> list[Cell]:
        """A column; all empty if the table lacks it."""
        index = self.columns.get(role, len(self.header))
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def name(self, role: str) -> str:
        """A column's name, with what a row of units adds to it."""
        return self.header[self.columns[role]].strip()

    def unit(self, role: str) -> Unit | None:
        """The unit that a column's name gives."""
        return find_unit(words_of(self.name(role)))

    def numbers(
        self, columns: Mapping[str, Sequence[Cell]], decimal: str | None
    ) -> list[np.ndarray]:
        """Columns of `cells` as numbers, with NaN where they are empty."""
        lines = [row.line for row in self.rows]
        numbered = {role: list(zip(lines, cells, strict=True)) for role, cells in columns.items()}
        marks = dict.fromkeys(columns, decimal) if decimal else self._decimal_marks(numbered)
        arrays = []
        for role, cells in columns.items():
            values = [np.nan if cell == "" else parse(cell, marks[role]) for cell in cells]
            if None in values:
                row = values.index(None)
                raise InputError(f"line {lines[row]}: '{cells[row]}' is not a number, for {role}")
            arrays.append(np.array(values, float))
        return arrays

    def _decimal_marks(self, columns: dict[str, list[tuple[int, Cell]]]) -> dict[str, str]:
        """One mark for the table; failing that, each column must prove its own."""
        usual = None if self.delimiter == ";" else "."
        with suppress(InputError):
            return dict.fromkeys(columns, decimal_mark(chain(*columns.values()), usual))
        return {role: decimal_mark(cells, None) for role, cells in columns.items()}


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Put the file's name before each error in its content."""
    check_file(path)
    try:
        yield
    except InputError as error:
        raise (
            error if str(error).startswith(str(path)) else InputError(f"{path}: {error}")
        ) from None


def words_of(name: Cell) -> str:
    """A column's name in lower case, with single spaces for all punctuation but %."""
    return " ".join(re.findall(r"[^\W_]+|%", str(name).lower()))


def find_table(
    sheets: list[Sheet],
    patterns: Mapping[str, str],
    required: Sequence[Sequence[str]],
    named: Mapping[str, str] | None = None,
) -> Table | None:
    """The table under the first header that has one role from each group of `required`.

    Args:
        sheets: From `read_sheets`.
        patterns: By role, a regular expression for the words of its column's name.
        required: Groups of roles.
        named: By role, the name that the user gave for its column.
    """
    exact = {role: re.escape(words_of(name)) for role, name in (named or {}).items()}
    required = [*required, *([role] for role in exact)]
    found = []
    for sheet in sheets:
        for index, row in enumerate(sheet.rows[:LONGEST_TITLE]):
            matches = _matches(row, patterns, exact)
            if all(any(matches[role] for role in group) for group in required):
                found.append((sheet, index, matches))
                break
    if len(found) > 1 and found[0][0].name:
        names = ", ".join(sheet.name for sheet, _, _ in found)
        raise InputError(f"the sheets {names} all hold a table: keep one")
    if not found:
        return None
    table = _table(*found[0])
    for role in table.columns.keys() - exact.keys():  # a row of units can change what a name means
        if not re.fullmatch(patterns[role], words_of(table.name(role))):
            raise InputError(
                f"the column '{table.name(role)}' is in a unit that is not known for {role}: convert it"
            )
    return table


def widest_row(sheets: list[Sheet]) -> str:
    """For a message: the line that is most likely the header."""
    rows = (row for sheet in sheets[:1] for row in sheet.rows[:20])
    widest = max(rows, key=lambda row: len(row.cells), default=None)
    return f" Line {widest.line} has: {', '.join(map(str, widest.cells))}." if widest else ""


def _matches(
    row: Row, patterns: Mapping[str, str], exact: Mapping[str, str]
) -> dict[str, list[int]]:
    """By role, the cells that name it. A cell takes one role, and one that the user named first."""
    matches: dict[str, list[int]] = {role: [] for role in (*exact, *patterns)}
    for column, cell in enumerate(row.cells):
        for role in matches:
            if re.fullmatch(exact[role] if role in exact else patterns[role], words_of(cell)):
                matches[role].append(column)
                break
    return matches


def _table(sheet: Sheet, index: int, matches: dict[str, list[int]]) -> Table:
    header = [str(cell) for cell in sheet.rows[index].cells]
    for role, indices in matches.items():
        if len(indices) > 1:
            names = " and ".join(f"'{header[i]}'" for i in indices)
            raise InputError(
                f"the columns {names} could each be {role}: name one, or rename the others"
            )
    table = Table(header, [], {role: m[0] for role, m in matches.items() if m}, sheet.delimiter)
    for position, row in enumerate(sheet.rows[index + 1 :]):
        has_digits = any(re.search(r"\d", str(cell)) for cell in row.cells)
        is_comment = str(row.cells[0]).startswith("#") and not any(
            map(looks_numeric, row.cells[1:])
        )
        if is_comment or row.cells == sheet.rows[index].cells:
            table.notes.append(
                f"Line {row.line} is a comment or repeats the header, and was passed over."
            )
        elif position == 0 and not has_digits and len(row.cells) <= len(header):
            table.notes.append(f"Line {row.line} has no numbers, and was read as units.")
            for column, unit in enumerate(row.cells):
                header[column] += f" {unit}"
        elif words := [cell for cell in row.cells if re.fullmatch(_SUMMARY, words_of(cell))]:
            raise InputError(
                f"line {row.line} is a '{words[0]}' of other rows, and no data: remove it"
            )
        elif len(row.cells) > len(header):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells under a header of {len(header)}. "
                "Does a number or a name in it hold the delimiter?"
            )
        else:
            table.rows.append(row)
    if not table.rows:
        raise InputError(f"there are no rows under the header in line {sheet.rows[index].line}")
    return table


def _is_numbers(row: Row) -> bool:
    return all(cell == "" or looks_numeric(cell) for cell in row.cells)


def find_column(sheets: list[Sheet], decimal: str | None) -> Table:
    """The one column of numbers, as the role `value`. A column of times beside it is left out."""
    timed = find_table(
        sheets, {"time": r"(time|t|index|zeit)( (in )?(m?s|sec|seconds|min|h))?"}, [["time"]]
    )
    if timed and len(others := [i for i, name in enumerate(timed.header) if name.strip()]) == 2:
        timed.columns["value"] = next(i for i in others if i != timed.columns["time"])
        return timed
    if len(sheets) > 1 and sheets[0].name:
        raise InputError(f"it has the sheets {', '.join(sheet.name for sheet in sheets)}: keep one")
    for sheet in sheets:
        first = next((i for i, row in enumerate(sheet.rows) if _is_numbers(row)), None)
        if first is None:
            continue
        title = sheet.rows[:first]
        rows = [row for row in sheet.rows[first:] if not str(row.cells[0]).startswith("#")]
        widths = {len(row.cells) for row in rows}
        # 12,5 is one number, and not two columns, if some line shows that there is one column.
        one_column = decimal == "," or 1 in widths or (title and len(title[-1].cells) == 1)
        if sheet.delimiter == "," and max(widths) == 2 and one_column:
            continue
        if len(widths) > 1 or any(cell != "" for row in rows for cell in row.cells[:-1]):
            break
        for row in title:
            if len(row.cells) == 1 and re.fullmatch(_LOST_NUMBER, str(row.cells[0])):
                raise InputError(f"line {row.line}: '{row.cells[0]}' is not a number")
        header = [" ".join(map(str, title[-1].cells)) if title else ""] * max(widths)
        words = f"The lines up to '{header[0]}' were read as a title, and not as loads."
        notes = [words] if len(title) > 1 or re.search(r"\d", header[0]) else []
        return Table(header, rows, {"value": max(widths) - 1}, sheet.delimiter, notes)
    raise InputError(
        "expected one column of loads, or a header with level, R and cycles. If it has several "
        "columns, name the loads with the option column; if 12,5 is one number, set decimal = ','."
    )
