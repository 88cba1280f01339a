"""Cell sizes that are fine where cracks can run, and coarse away from there."""

from collections.abc import Sequence
from typing import NamedTuple

from .coupons import SizeField

GROWTH = 0.3  # of the size, per distance from the nearest band
COARSEST = 8.0  # over the fine size


def bands(size: float, lines: Sequence[tuple[float, float, float]]) -> SizeField:
    """A size field from `lines`, each the x and y of a unit direction and a half-width."""

    def local_size(x: float, y: float) -> float:
        outside = min(abs(x * dy - y * dx) - half_width for dx, dy, half_width in lines)
        return min(size + GROWTH * max(outside, 0.0), COARSEST * size)

    return local_size


class Zone(NamedTuple):
    """All that is within `radius` of a line, whose two ends are given as x + iy."""

    start: complex
    end: complex
    radius: float

    @property
    def area(self) -> float:
        """Roughly, with that of its image through the origin."""
        return 4 * self.radius * (abs(self.end - self.start) + 2 * self.radius)

    def distance(self, point: complex) -> float:
        """Negative inside."""
        line, offset = self.end - self.start, point - self.start
        share = min(max((offset / line).real, 0), 1) if line else 0
        return abs(offset - share * line) - self.radius


def zones(size: float, fine: Sequence[Zone], width: float) -> SizeField:
    """A size field that is `size` in these zones and in their images through the origin."""
    coarsest = max(size, width / 12)

    def local_size(x: float, y: float) -> float:
        point = complex(x, y)
        outside = min(min(zone.distance(point), zone.distance(-point)) for zone in fine)
        return min(size + GROWTH * max(outside, 0.0), coarsest)

    return local_size
