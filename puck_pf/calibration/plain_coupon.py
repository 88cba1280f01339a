"""Plain coupons in closed form: loaded along the fibres for `fibre`, across for `inter_fibre`."""

from dataclasses import dataclass

import numpy as np

from puck_pf.case import Channel, Material
from puck_pf.physics import Floats, fatigue, puck

# The stress component that each channel's coupon carries, and its strengths.
COMPONENT = {"fibre": 0, "inter_fibre": 1}
STRENGTHS = {"fibre": ("R1t", "R1c"), "inter_fibre": ("R2t", "R2c")}


@dataclass(frozen=True)
class Coupons:
    """Cycles between a stress and r times it, as the efforts of that stress and of its opposite."""

    effort: Floats
    opposite: Floats
    r: Floats

    @classmethod
    def under(cls, level: Floats, r: Floats, material: Material, channel: str) -> "Coupons":
        stress = np.outer(level, np.eye(3)[COMPONENT[channel]])
        return cls(
            puck.effort(channel, stress, material), puck.effort(channel, -stress, material), r
        )

    def __getitem__(self, rows: np.ndarray) -> "Coupons":
        return Coupons(self.effort[rows], self.opposite[rows], self.r[rows])

    @property
    def larger_effort(self) -> Floats:
        return np.maximum(self.effort, -self.r * self.opposite)

    def driver(self, beta: float) -> Floats:
        return fatigue.driver(self.effort, self.opposite, self.r, beta, signed_reversal=True)

    def life(self, constants: Channel) -> Floats:
        """The cycles until the latch opens; infinite below the threshold."""
        rate = fatigue.rate(self.driver(constants.beta_mean), constants)
        return fatigue.cycles_to_latch(self.larger_effort, rate, constants)
