"""The units that people write: in a column's name, or after a number as in `1.5 in`."""

import re
import unicodedata
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple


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


# What may follow a number, by pint's name for it. Pint does the arithmetic but never reads the
# user's text, since it would evaluate expressions, take `mil` for an angle and `lb` for a mass.
# Nothing here is a mass, so `lb` and `kg` can only be forces.
_SPELLINGS = {
    "micrometer": "[µμu]m|microns?|micromet(er|re)s?",
    "millimeter": "mm|millimet(er|re)s?",
    "centimeter": "cm|centimet(er|re)s?",
    "meter": "m|met(er|re)s?",
    "thou": "thou|mils?",
    "inch": "in|inch(es)?",
    "foot": "ft|foot|feet",
    "millinewton": "(?-i:mN)",
    "newton": "n|newtons?",
    "decanewton": "dan",
    "kilonewton": "kn|kilonewtons?",
    "meganewton": "(?-i:MN)",
    "force_kilogram": "kgf?",
    "force_pound": "lbf?s?|pounds?",
    "kip": "kips?|klbf?",
    "pascal": "pa|pascals?",
    "kilopascal": "kpa|kilopascals?",
    "megapascal": "mpa|megapascals?",
    "gigapascal": "gpa|gigapascals?",
    "bar": "bar",
    "psi": "psi",
    "ksi": "ksi|kpsi",
    "megapsi": "msi|mpsi",
    "millijoule": "(?-i:mJ)",
    "joule": "j|joules?",
    "kilojoule": "kj|kilojoules?",
    "degree": "deg|degs|degrees?",
    "radian": "rad|radians?",
    "second": "s|secs?|seconds?",
    "minute": "mins?|minutes?",
    "hour": "h|hrs?|hours?",
}
# These have two readings, which lie far apart.
_DOUBTFUL = {
    "mPa": "mPa would be millipascals: write MPa",
    "Mm": "Mm would be megametres: write mm",
    "mn|Mn": "that could be mN or MN: write one of those",
    "(?i:t|tf|tons?|tonnes?)": "there are three kinds of ton: write kN or kip",
}
_MARKS = {
    "[\"″”“]|''": " in", "[°º˚]": " deg", "⁻": "-", "¹": "1", "²": "2", r"\*\*": "^",
    r"(?i)\bsq\.? ?([a-z]+)\.?": r"\g<1>2", r"(?<=[NJ])(?=mm?(\b|\d))": " ",
    r"^\((.*)\)(?= ?/)": r"\1",
}  # fmt: skip
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_FRACTION = r"(?:(?P<whole>[0-9]+)[ -]+)?(?P<above>[0-9]+)/(?P<below>[0-9]+)"
_QUANTITY = re.compile(rf"(?P<sign>[+-]?) ?(?:{_FRACTION}|(?P<decimal>{_DECIMAL})) ?(?P<unit>.*)")
_FACTOR = re.compile(r"([^\W\d_]+)(?:\.?\^?(-[12]|2)(?!\d))?(?:[ .*·⋅×-]+|$)")


class Quantity(NamedTuple):
    """An exact number, and its unit as pint's names with their powers. It may have no unit."""

    number: Fraction
    factors: tuple[tuple[str, int], ...]

    def to(self, unit: str) -> float | None:
        """The number in another unit, or None if that measures something else."""
        registry = _registry()
        given = registry.Quantity(self.number)
        for name, power in self.factors:
            given = given * registry.Quantity(Fraction(1), name) ** power
        ratio = (given / registry.Quantity(Fraction(1), unit)).to_root_units()
        try:  # an angle has no dimension for pint, but it does keep its radians
            return float(ratio.magnitude) if ratio.unitless else None
        except OverflowError:
            raise ValueError("the number is too large") from None


def read_quantity(text: str, *, fractions: bool = False) -> Quantity:
    """One number and its unit. With `fractions`, the number may be a ruler's, such as `1 1/2`.

    Raises:
        ValueError: The text is something else, or could be read in two ways.
    """
    text = re.sub("[¼-¾⅐-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
    text = " ".join(re.sub("[−–‑]", "-", text).replace("⁄", "/").split())
    if re.search(r"\d[,'’]\d", text):
        raise ValueError("write the number with a decimal point and no thousands separator")
    if not (parts := _QUANTITY.fullmatch(text)):
        raise ValueError("it does not start with a number")
    if re.match(r"[x×*·] ?10", parts["unit"]):
        raise ValueError("write a power of ten as in 23.5e6")
    if re.match(r"[\d.+*/^_-]", parts["unit"]):
        raise ValueError("only one number and its unit are allowed, with no spaces in the number")
    if parts["decimal"]:
        number = Fraction(parts["decimal"])
    else:
        above, below = int(parts["above"]), int(parts["below"])
        # 11/2 may be 1 1/2 that lost its space, and 45/90 may be two plies.
        if not (fractions and parts["unit"] and above < below and below.bit_count() == 1):
            raise ValueError(
                "a fraction must be a ruler's length with its unit, such as 3/16 in or 1 1/2 in"
            )
        number = int(parts["whole"] or 0) + Fraction(above, below)
    return Quantity(-number if parts["sign"] == "-" else number, _factors(parts["unit"]))


def _factors(unit: str) -> tuple[tuple[str, int], ...]:
    """The units in a product with at most one divisor, such as `in-lb/in2`, and their powers."""
    if not unit:
        return ()
    spelled = unit
    for mark, meaning in _MARKS.items():
        spelled = re.sub(mark, meaning, spelled)
    found = []
    for sign, side in zip((1, -1), map(str.strip, spelled.split("/", 1)), strict=False):
        factors = list(_FACTOR.finditer(side))
        is_whole = side and "".join(factor[0] for factor in factors) == side
        if not is_whole or (sign < 0 and len(factors) > 1):
            raise ValueError(f"'{unit}' is not one unit")
        found += [(_name(factor[1]), sign * int(factor[2] or 1)) for factor in factors]
    return tuple(found)


def _name(symbol: str) -> str:
    for spelling, doubt in _DOUBTFUL.items():
        if re.fullmatch(spelling, symbol):
            raise ValueError(doubt)
    for name, spelling in _SPELLINGS.items():
        if re.fullmatch(spelling, symbol, re.IGNORECASE):
            return name
    raise ValueError(f"the unit '{symbol}' is not known")


@cache
def _registry() -> Any:
    import pint  # only now, since it takes about a second to get ready

    return pint.UnitRegistry(non_int_type=Fraction)  # so that 1.5 in is exactly 38.1 mm
