"""Which channels a pass solves. In a long trial, one or two fronts move, and the other plies wait."""

from collections.abc import Iterable, Sequence

from puck_pf.solver.damage.channel import DamageChannel

Moves = dict[DamageChannel, float | None]  # as `DamageChannel.solve` gives them

STILL = 0.2  # of its tolerance: a channel that moved less than this has come to rest
WAIT = 2  # passes that it then sits out


class Rota:
    """The turns of one trial. No trial ends before every channel has had its turn in the last pass."""

    def __init__(self, channels: Sequence[DamageChannel], tolerance: float) -> None:
        """With a `tolerance` of 0, every pass solves every channel."""
        self._tolerance = tolerance
        self._waits = dict.fromkeys(channels, 0)
        self._skipped: list[DamageChannel] = []

    def solve(self, U: float, reversal: float) -> Moves:
        """Solve the channels whose turn it is, at this load. Collective."""
        self._skipped = [channel for channel, wait in self._waits.items() if wait]
        due = [channel for channel, wait in self._waits.items() if not wait]
        for channel in self._skipped:
            self._waits[channel] -= 1
        return self._solve(due, U, reversal)

    def solve_the_rest(self, U: float, reversal: float) -> Moves:
        """Solve those that `solve` has just left out."""
        skipped, self._skipped = self._skipped, []
        return self._solve(skipped, U, reversal)

    def _solve(self, channels: Iterable[DamageChannel], U: float, reversal: float) -> Moves:
        moves: Moves = {}
        for channel in channels:
            channel.load(U, reversal)
            moves[channel] = move = channel.solve()
            is_still = (move or 0.0) < STILL * self._tolerance * channel.tolerance_factor
            self._waits[channel] = WAIT if is_still else 0
        return moves
