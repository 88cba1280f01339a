"""The rows and cells of delimited text, or of an `.xlsx` workbook."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from puck_pf.errors import InputError
from puck_pf.files.numbers import Cell
from puck_pf.files.text import read_text


class Row(NamedTuple):
    """A row that is not empty, without its trailing empty cells."""

    line: int
    cells: list[Cell]


class Sheet(NamedTuple):
    """One way to read a file: a worksheet, or its text split at one delimiter."""

    rows: list[Row]
    delimiter: str | None = None
    name: str = ""


def read_sheets(path: Path) -> list[Sheet]:
    """Each worksheet of a workbook, or a text split at each delimiter that it may have."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _worksheets(path)
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError("save it as .xlsx or as .csv")
    text = re.sub(r"\A\"?sep=.\"?", "", read_text(path))
    delimiters = [delimiter for delimiter in "\t;|," if delimiter in text]
    try:
        sheets = [Sheet(_split(text, delimiter), delimiter) for delimiter in delimiters]
        return [
            *sheets,
            Sheet(_split(re.sub(r"(?m)^[ \t]+", "", text.replace("\t", " ")), " "), " "),
        ]
    except csv.Error as error:
        raise InputError(f"it is not a table: {error}") from None


def _split(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return _rows((reader.line_num, cells) for cells in reader)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _rows(lines: Iterator[tuple[int, Sequence[object]]]) -> list[Row]:
    rows = []
    for line, values in lines:
        cells = list(map(_cell, values))
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


def _worksheets(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(path, data_only=only) for only in (True, False)
            )
    except Exception as error:  # of many kinds, from the zip and XML layers
        raise InputError(f"it is not a workbook that can be opened: {error}") from None
    sheets = []
    for sheet in values.worksheets:
        for row in formulas[sheet.title].iter_rows():
            for cell in row:
                if cell.data_type == "f" and sheet[cell.coordinate].value is None:
                    sheet[cell.coordinate].value = f"{cell.value} (never computed)"
        sheets.append(Sheet(_rows(enumerate(sheet.values, start=1)), name=sheet.title))
    return [sheet for sheet in sheets if sheet.rows]
