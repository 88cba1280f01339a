"""Laminate notation, such as `[0/±45/90]2s`."""

import re
from collections import Counter

_NUMBER = r"\d+(?:\.\d+)?"
_PLY = re.compile(rf"(\+-|-\+|[+-])?({_NUMBER})")
_COUNT = re.compile(r"[_*x]\{?(\d+)\}?")
_SUFFIX = re.compile(r"[_*x]?\{?(\d+)?_?([st])?\}?")
_SPELLINGS = {
    "−": "-", "–": "-", "±": "+-", "∓": "-+", "+/-": "+-", "-/+": "-+", "°": "", "º": "",
    "×": "x", "ₛ": "s", "ₜ": "t",
}  # fmt: skip
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_CLOSING = {"[": "]", "(": ")"}

# Angles are kept as runs, (angle, count), so that a huge count is refused and not expanded.
Runs = list[tuple[float, int]]
MOST_RUNS = 1_000_000


def parse_layup(layup: str) -> Runs:
    """The plies from one face to the other, as runs of (angle, count).

    Raises:
        ValueError: The notation is wrong, or could be read in two ways.
    """
    text = layup.strip().lower()
    for spelling, meaning in _SPELLINGS.items():
        text = text.replace(spelling, meaning)
    text = re.sub("[₀-₉]+", lambda digits: "_" + digits[0].translate(_SUBSCRIPTS), text)
    try:
        if re.search(r"\d\s+\d", text):
            raise ValueError("separate plies with / or a comma, and write a count as 0_2")
        text = re.sub(r"\s", "", text)
        if "/" in text and re.search(r"\d,\d", text):
            raise ValueError("a comma beside / could be a separator or a decimal comma")
        runs, rest = _sequence(text)
        if rest in ("s", "t"):
            raise ValueError(f"put brackets around the plies that '{rest}' applies to")
        if rest:
            raise ValueError(f"cannot read '{rest}'")
    except ValueError as error:
        raise ValueError(f"'{layup}': {error}. An example is [0_2/±45/90]2s") from None
    except RecursionError:
        raise ValueError("the brackets are nested too deeply") from None
    return runs


def _sequence(text: str) -> tuple[Runs, str]:
    runs: Runs = []
    while True:
        more, text = _group(text) if text[:1] in _CLOSING else _ply(text)
        runs += more
        if text[:1] not in ("/", ",", ";"):
            return runs, text
        text = text[1:]


def _group(text: str) -> tuple[Runs, str]:
    runs, rest = _sequence(text[1:])
    if rest[:1] != _CLOSING[text[0]]:
        raise ValueError(f"expected '{_CLOSING[text[0]]}' at '{rest}'")
    suffix = _SUFFIX.match(rest, 1)
    assert suffix  # every part of it is optional
    runs = _repeated(runs, int(suffix[1] or 1))
    return runs + runs[::-1] if suffix[2] == "s" else runs, rest[suffix.end() :]


def _ply(text: str) -> tuple[Runs, str]:
    ply = _PLY.match(text)
    if not ply:
        raise ValueError(f"expected an angle at '{text}'" if text else "an angle is missing")
    signs, digits = ply[1] or "+", ply[2]
    if float(digits) > 180 or re.match(r"0[1-9]", digits):
        raise ValueError(f"'{digits}' could be an angle and a count: write a count as 90_2")
    runs = [(float(sign + digits) + 0.0, 1) for sign in signs]
    if count := _COUNT.match(text, ply.end()):
        return _repeated(runs, int(count[1])), text[count.end() :]
    return runs, text[ply.end() :]


def _repeated(runs: Runs, count: int) -> Runs:
    if count < 1:
        raise ValueError("a count must be at least 1")
    if len(runs) == 1:
        return [(runs[0][0], runs[0][1] * count)]
    if len(runs) * count > MOST_RUNS:
        raise ValueError(f"that is more than {MOST_RUNS:,} plies")
    return runs * count


def direction(angle: float) -> float:
    """The angle in (−90°, 90°] of the same fibres."""
    return round(90 - (90 - angle) % 180, 9)


def distinct_plies(runs: Runs) -> Counter[float]:
    """How many plies lie in each direction, in order of first appearance."""
    counts: Counter[float] = Counter()
    for angle, count in runs:
        counts[direction(angle)] += count
    return counts


def is_symmetric(runs: Runs) -> bool:
    """Whether the layup mirrors itself about its mid-plane."""
    merged: Runs = []
    for angle, count in runs:
        if merged and merged[-1][0] == direction(angle):
            count += merged.pop()[1]
        merged.append((direction(angle), count))
    return merged == merged[::-1]
