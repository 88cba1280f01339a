"""What plies gain and lose by lying in a laminate: in-situ strengths, and the bonds between them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from puck_pf.case import Channel, Material
from puck_pf.physics import Floats
from puck_pf.physics.cohesive import Softening


def in_situ(material: Material, thickness: float) -> Material:
    """The card of a block of plies of this thickness, between plies of other directions.

    A crack in a thin block releases little energy, so it needs more stress than in a plain coupon.
    """
    m, G_I = material, material.inter_fibre.Gc
    G_II = m.inter_fibre.Gc_shear or G_I
    R2t = max(m.R2t, math.sqrt(4 * m.E2 * G_I / (math.pi * thickness)))
    R12 = max(m.R12, min(math.sqrt(8 * m.G12 * G_II / (math.pi * thickness)), math.sqrt(2) * m.R12))
    # With a steeper inclination, Puck's envelope would miss R2t.
    return m.model_copy(update={"R2t": R2t, "R12": R12, "p21t": min(m.p21t, R12 / R2t)})


class Bond(NamedTuple):
    """The law of an interface.

    Attributes:
        K: Its stiffness per area, N/mm³.
        S: Its strength, MPa.
        Gc: Its toughness, N/mm.
        fatigue: The constants by which it tires.
    """

    K: float
    S: float
    Gc: float
    fatigue: Channel

    @classmethod
    def between(cls, *blocks: tuple[Material, float]) -> "Bond":
        """Of two blocks, each a card and a thickness. Where the cards differ, the weaker counts."""
        cards = [card for card, _ in blocks]
        S = min(card.interface.strength or card.R12 for card in cards)
        weaker = min(cards, key=lambda card: card.interface.Gc or card.inter_fibre.Gc)
        Gc = weaker.interface.Gc or weaker.inter_fibre.Gc
        # The blocks shear through their thickness. Any softer, and the law would snap back.
        K = max(3 / sum(thickness / card.G12 for card, thickness in blocks), S**2 / Gc)
        return cls(K, S, Gc, weaker.inter_fibre.in_shear)

    @property
    def parted(self) -> float:
        """The H at which the traction has fallen to zero."""
        return 2 * self.K * self.Gc / self.S**2


def process_zone(blocks: Sequence[tuple[Material, float]]) -> float:
    """About how long the softening front of a delamination is, between blocks like these.

    Each is a card and a thickness. Cells must be about half as long, or the front sticks at them.
    """
    bonds = ((Bond.between(block, block), *block) for block in blocks)
    return min(math.sqrt(card.E1 * thickness * bond.Gc) / bond.S for bond, card, thickness in bonds)


class BondCells(Softening):
    """The state of an interface. Its effort is F = K δ / S, whichever way it slides."""

    def __init__(self, bond: Bond, cells: int) -> None:
        self._bond, self._slip = bond, np.zeros(cells)
        super().__init__(bond.fatigue, cells)

    def set_unit_slip(self, slip: Floats) -> None:
        """Take each cell's δ for U = 1."""
        self._slip, self._efforts = slip, {}

    def _find_effort(self, sign: float) -> Floats:
        return self._bond.K / self._bond.S * self._slip

    def _mode(self, cell: int, sign: float) -> str:
        return "delamination"

    def spent(self, history: Floats) -> Floats:
        """The share of its toughness that a cell with this H has used up."""
        return np.clip((history - 1) / (self._bond.parted - 1), 0, 1)
