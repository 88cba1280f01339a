"""When the passes of a trial may end."""

import math

from puck_pf.solver.passes.rota import Moves

# Under force, a plain coupon's damage runs away from its first latch, but starts too slowly for
# `pass_tolerance` to see. So the passes go on while one takes this × that tolerance of the stiffness.
CREEP = 0.1
# A cohesive laminate's splits and delaminations advance a cell in several passes, and one front or
# another is always on its way. Once the fibres rest, and a pass takes less than this × `pass_tolerance`
# of the stiffness, those fronts are left to the next increment. The share falls from the first of these
# to the second as a trial goes on: the longer the fronts take to settle, the further they have to go.
STRAGGLING = 0.1, 0.03
LEAST_PASSES = 3  # before any front is left
LOOSEST = 3  # times `pass_tolerance`: the most that a front on its way loosens the last solve


class Settling:
    """Judges the passes of one trial."""

    def __init__(self, tolerance: float, *, may_straggle: bool, may_creep: bool) -> None:
        """`STRAGGLING` counts only if the trial `may_straggle`, and `CREEP` if it `may_creep`."""
        self._tolerance, self._may_straggle, self._may_creep = tolerance, may_straggle, may_creep
        self._passes, self._taken = 1, math.inf

    def has_settled(self, moves: Moves) -> bool:
        """Whether the pass with these moves may be the last."""
        first, last = STRAGGLING
        share = max(first * LEAST_PASSES / self._passes, last)
        is_late = self._may_straggle and self._passes >= LEAST_PASSES
        straggles = is_late and abs(self._taken) < share * self._tolerance
        return most(moves, "fibre" if straggles else None) <= self._tolerance

    def last_tolerance(self, moves: Moves) -> float:
        """To which the displacement is solved after such a pass."""
        loosest = LOOSEST if self._may_straggle else 1
        return min(max(most(moves), self._tolerance), loosest * self._tolerance)

    def end_pass(self, taken: float) -> None:
        """Note the share of the stiffness that a pass has `taken`."""
        self._passes, self._taken = self._passes + 1, taken

    def creeps(self, moves: Moves) -> bool:
        """Whether the pass that has just ended took too much of the stiffness for its small moves."""
        is_small = most(moves) <= self._tolerance
        return self._may_creep and is_small and self._taken > CREEP * self._tolerance


def most(moves: Moves, kind: str | None = None) -> float:
    """The greatest move of this kind of channel, or of any, each over its own factor on the tolerance."""
    own = ((channel, move) for channel, move in moves.items() if kind in (None, channel.kind))
    return max((move / channel.tolerance_factor for channel, move in own if move), default=0.0)
