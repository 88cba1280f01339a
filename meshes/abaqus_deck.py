"""The syntax of an Abaqus input file: keywords, their options, and their data lines."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .plane_mesh import MeshError


class Line(NamedTuple):
    """A line that is neither empty nor a comment."""

    file: Path
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        """Its items, without the empty ones that trailing commas leave."""
        text = self.text.rstrip(", \t")
        items = next(csv.reader([text], skipinitialspace=True)) if '"' in text else text.split(",")
        return [item.strip() for item in items] if text else []

    def error(self, message: str) -> MeshError:
        return MeshError(f"line {self.number} of {self.file.name}: {message}")

    def integers(self) -> list[int]:
        words = [word for word in self.words if word]
        if not all(word.isdecimal() and len(word) < 11 for word in words):
            raise self.error(f"expected whole numbers between commas, not '{self.text[:60]}'")
        return list(map(int, words))

    def reals(self) -> list[float]:
        try:
            return [float(word.lower().replace("d", "e") or 0) for word in self.words]
        except ValueError:
            raise self.error(f"expected numbers between commas, not '{self.text[:60]}'") from None


@dataclass
class Keyword:
    """Its name and the names of its options are in lower case, with no spaces."""

    name: str
    options: dict[str, str]
    line: Line
    data: list[Line] = field(default_factory=list)

    def option(self, name: str) -> str:
        if not self.options.get(name):
            raise self.line.error(f"{name}= is missing")
        return self.options[name]


def read_keywords(path: Path, read_text: Callable[[Path], str]) -> list[Keyword]:
    """The deck's keywords, with included files in their place."""
    keywords: list[Keyword] = []

    def include(file: Path, above: tuple[Path, ...]) -> None:
        for line in _lines(file, read_text(file)):
            if not line.text.startswith("*"):
                if keywords:
                    keywords[-1].data.append(line)
                continue
            keyword = _keyword(line)
            if keyword.name != "include":
                keywords.append(keyword)
            if keyword.name == "include" or (
                keyword.name in ("node", "element") and "input" in keyword.options
            ):
                other = _locate(keyword, [file.parent, path.parent])
                if other in (*above, file):
                    raise line.error(f"{other.name} includes itself")
                include(other, (*above, file))

    include(path.resolve(), ())
    return keywords


def _lines(file: Path, text: str) -> Iterator[Line]:
    """A keyword line that ends in a comma goes on, if options follow it."""
    pending = None
    for number, raw in enumerate(text.split("\n"), start=1):
        line = Line(file, number, raw.strip())
        if not line.text or line.text.startswith("**"):
            continue
        if pending and re.match(r"[A-Za-z][\w ]*=|(?i:generate|internal|unsorted)\b", line.text):
            line = pending._replace(text=pending.text + line.text)
        elif pending:
            yield pending
        pending = line if line.text.startswith("*") and line.text.endswith(",") else None
        if not pending:
            yield line
    if pending:
        yield pending


def _keyword(line: Line) -> Keyword:
    name, *options = re.findall(r'(?:"[^"]*"|[^,])+', line.text)
    pairs = (option.partition("=") for option in options)
    named = {_plain(key): value.strip().strip('"') for key, _, value in pairs}
    return Keyword(_plain(name[1:]), named, line)


def _plain(word: str) -> str:
    return re.sub(r"\s", "", word).lower()


def _locate(keyword: Keyword, folders: list[Path]) -> Path:
    """An included file, whose name may have been written on Windows."""
    name = Path(keyword.option("input").replace("\\", "/"))
    for path in (folder / name for folder in folders):
        siblings = [path, *sorted(path.parent.glob("*"))]
        for candidate in siblings:
            if candidate.name.lower() == name.name.lower() and candidate.is_file():
                return candidate.resolve()
    raise keyword.line.error(f"the included file {name} does not exist")
