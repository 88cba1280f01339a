"""The units that people write in a column's name."""

import re
from typing import NamedTuple


class Unit(NamedTuple):
    """`size` is in N, mm or MPa, as the quantity is a force, a displacement or a stress."""

    quantity: str
    size: float


_SIZES = {
    "force": {"n": 1, "dan": 10, "kn": 1e3, "mn": 1e6, "kgf?": 9.80665, "lb[fs]?": 4.448222,
              "kips?": 4448.222},
    "displacement": {"mm": 1, "cm": 10, "m": 1e3, "[µμu]m|microns?": 1e-3, "in|inch(es)?": 25.4},
    "stress": {"mpa|n mm[2²]": 1, "gpa": 1e3, "kpa": 1e-3, "pa": 1e-6, "ksi": 6.894757,
               "psi": 6.894757e-3},
}  # fmt: skip


def unit_pattern(*quantities: str) -> str:
    """A regular expression for the words with which a name may end, if it gives such a unit."""
    return f"( (in )?({'|'.join(symbol for q in quantities or _SIZES for symbol in _SIZES[q])}))?"


def find_unit(words: str) -> Unit | None:
    """The unit at the end of a name's words; failing that, one of stress or force inside them."""
    at_the_end = [(quantity, r"(^| )({})$") for quantity in ("stress", "force", "displacement")]
    inside = [
        (quantity, r"(^| )(?!n )({}) ") for quantity in ("stress", "force")
    ]  # n may be a count
    for quantity, place in at_the_end + inside:
        for symbol, size in _SIZES[quantity].items():
            if re.search(place.format(symbol), words):
                return Unit(quantity, size)
    return None
