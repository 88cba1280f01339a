"""A report as data: sections of paragraphs, tables and pictures. All text in it is escaped."""

import base64
import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from puck_pf.files.atomic import replacing, write_text


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers. None is a value that does not apply."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def write_csv(self, path: Path) -> None:
        def cell(value: Any) -> Any:
            # A spreadsheet would run such text as a formula.
            is_formula = isinstance(value, str) and value.lstrip().startswith(tuple("=+-@"))
            return f"'{value}" if is_formula else value

        text = io.StringIO()
        rows = ([cell(value) for value in row] for row in (self.header, *self.rows))
        csv.writer(text, lineterminator="\n").writerows(rows)
        write_text(path, text.getvalue())

    def to_text(self) -> str:
        """Aligned columns for a terminal, which are also a Markdown table."""
        rows = [[shown(value) for value in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


@dataclass(frozen=True)
class Picture:
    """A PNG file and its caption."""

    path: Path
    caption: str
    wide: bool = False  # it takes a row of its own

    @classmethod
    def save(cls, figure: Figure, path: Path, caption: str) -> "Picture":
        with replacing(path) as partial:
            figure.savefig(partial, format="png", dpi=110)
        return cls(path, caption, wide=figure.get_figwidth() > 7)

    @property
    def data(self) -> str:
        return base64.b64encode(self.path.read_bytes()).decode()


@dataclass
class Section:
    """A heading, and what stands under it in this order."""

    heading: str
    paragraphs: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    listing: str = ""


def new_figure(width: float = 6, height: float = 4) -> Figure:
    """A figure that needs no display, and that pyplot does not keep."""
    return Figure((width, height), layout="constrained")


def shown(value: Any) -> str:
    """A value for people: four significant figures, but whole numbers in full."""
    if value is None:
        return "–"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if math.isfinite(value) and (1000 <= abs(value) < 1e12 or isinstance(value, int)):
        return f"{value:,.0f}"
    return f"{value:.4g}"


def write_document(
    path: Path,
    title: str,
    lead: Sequence[str],
    warnings: Sequence[str],
    sections: Sequence[Section],
) -> None:
    """Write one HTML file that needs nothing else."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True
    )
    templates.filters["shown"] = shown
    page = templates.get_template("report.html").render(
        title=title, lead=lead, warnings=warnings, sections=sections, version=version("puck-pf")
    )
    write_text(path, page)
