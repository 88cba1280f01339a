"""Fewer passes: while damage keeps moving the same way, each pass goes on along its last move.

This is Nesterov's momentum with restarts. It shortens the creep towards a balance, and the slow
start of a snap alike. Unlike a method that seeks roots, it cannot settle on an unstable balance.
"""

from collections.abc import Sequence

import numpy as np

from puck_pf.solver.channel import Channel
from puck_pf.solver.domain import Domain

LONGEST_PUSH = 0.15  # of any node's damage; a crack's front is only a few cells long


class Momentum:
    """The motion of some channels through the passes of one increment."""

    def __init__(self, domain: Domain, channels: Sequence[Channel]) -> None:
        self._domain, self._channels = domain, channels
        self._solved = self._pushed = [channel.damage for channel in channels]
        self._runs = np.zeros(len(channels))  # passes since each last turned back

    def push(self, *, is_allowed: bool = True) -> None:
        """Move each channel on from where its solve has just left it; else start again from rest."""
        solved = [channel.damage for channel in self._channels]
        moves = [new - old for new, old in zip(solved, self._solved, strict=True)]
        figures = [
            ((new - pushed) @ move, np.abs(move).max(initial=0))
            for new, pushed, move in zip(solved, self._pushed, moves, strict=True)
        ]
        ranks = np.array(self._domain.comm.allgather(figures))
        self._runs = (self._runs + 1) * (ranks[..., 0].sum(axis=0) > 0) * is_allowed
        shares = np.maximum(self._runs - 1, 0) / (self._runs + 2)
        for channel, move, share, size in zip(
            self._channels, moves, shares, ranks[..., 1].max(axis=0), strict=True
        ):
            if share and size:
                channel.shift(min(share, LONGEST_PUSH / size) * move)
        self._solved, self._pushed = solved, [channel.damage for channel in self._channels]
