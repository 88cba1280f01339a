"""How hard the passes of one increment push: what load they see, how rough they are, how they leap."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from puck_pf.solver.channel import Channel
from puck_pf.solver.domain import Domain
from puck_pf.solver.momentum import Momentum

SNAP = 0.98  # of the stiffness at an increment's start: below it, a crack is running
PACE = 0.3  # how far φ should move in each pass of a snap that is eased
# Passes without a new least stiffness. Then two layers are handing damage back and forth, which
# they could do for ever. From there on it may not heal, and so it comes to rest on the safe side.
STALLED = 20

# What to do while a crack runs by itself.
#   "ease": A narrow crack that is driven far past its toughness smears out. So let the channels see
#       only as much of the load as keeps it running.
#   "follow": A wide crack that is hurried ends up somewhere else. So make plain passes.
#   "hurry": In a laminate the snap is long, and its path decides nothing.
Snaps = Literal["ease", "follow", "hurry"]


class Pacing:
    """Made anew for each trial, at the `stiffness` with which that starts.

    Attributes:
        relief: The share of the load that the channels see in the next pass.
    """

    def __init__(
        self,
        domain: Domain,
        channels: Sequence[Channel],
        stiffness: float,
        snaps: Snaps,
        *,
        is_quick: bool,
    ) -> None:
        self._channels, self._start, self._snaps = channels, stiffness, snaps
        self._momentum = Momentum(domain, channels) if is_quick else None
        self._roughness = math.sqrt(max(channel.slack for channel in channels)) * is_quick
        self._least, self._idle = stiffness, 0  # the least stiffness, and the passes since it
        self.relief = 1.0

    def last(self, tolerance: float) -> float:
        """How rough the displacement may be after the last pass."""
        return self._roughness * tolerance

    def go_on(self, stiffness: float, moved: float) -> float:
        """Prepare the next pass, after damage has `moved` so far.

        Returns how rough the displacement may be: no finer than that damage, which will move again.
        """
        if self._idle < STALLED:
            self._idle = 0 if stiffness < self._least else self._idle + 1
            self._least = min(self._least, stiffness)
        if is_stalled := self._idle == STALLED:
            for channel in self._channels:
                channel.ratchet()
        is_running = stiffness < SNAP * self._start
        if self._snaps == "ease" and is_running and moved > PACE / 10:
            for channel in self._channels:
                channel.ratchet()
            self.relief = min(1.0, self.relief * np.clip((PACE / moved) ** 0.15, 0.8, 1.1))
        else:
            self.relief = min(1.0, self.relief * 1.1)
        is_careful = self._snaps == "follow" and (is_running or moved > PACE / 6)
        if self._momentum:
            self._momentum.push(is_allowed=not (is_careful or is_stalled))
        return 0.0 if is_careful else self._roughness * moved
