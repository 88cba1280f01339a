"""The paper's formulations, `convergent` and `literal`: a latch admits an energy history."""

import math
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from puck_pf.case import Material
from puck_pf.case.material import CHANNELS
from puck_pf.physics import Floats
from puck_pf.physics.cell_state import OPENS_AT, Memory
from puck_pf.physics.elasticity import reduced_stiffness
from puck_pf.physics.formulation import Formulation, PlyState, Setting
from puck_pf.physics.ply_cells import PlyCells


class PaperCells(PlyCells):
    """H is the greatest driving energy that a cell has had since its latch opened."""

    def __init__(self, channel: str, material: Material, cells: int, signed_reversal: bool) -> None:
        super().__init__(material.channel(channel), cells, signed_reversal)
        self._channel, self._material = channel, material
        self.set_unit_response(np.zeros((cells, 3)), np.zeros((cells, 3)))

    def set_unit_response(self, strain: Floats, stress: Floats) -> None:
        """Take the mean strain and undegraded stress for U = 1."""
        if self._channel == "fibre":
            work = stress[..., 0] * strain[..., 0]
        else:
            work = stress[..., 1] * strain[..., 1] + stress[..., 2] * strain[..., 2]
        self._energy = self.constants.zeta * np.maximum(work / 2, 0)
        self._stress, self._efforts = stress, {}

    def load(self, U: float, reversal: float) -> None:
        """Open latches, and raise H above its accepted value, not above that of earlier passes."""
        latch = self.trial.latch | (self.effort(U, reversal) >= OPENS_AT * self.chi)
        history = np.maximum(self.accepted.history, np.where(latch, U**2 * self._energy, 0))
        self.trial = Memory(latch, history, self.trial.kappa)

    def history_limit(self) -> float:
        """The |U| at which H starts to rise in an open cell."""
        driven = self.trial.latch & (self._energy > 0)
        return float(
            np.sqrt((self.trial.history[driven] / self._energy[driven]).min(initial=np.inf))
        )


class PaperPly(PlyState):
    """Both channels see the undegraded stress."""

    channels: Mapping[str, PaperCells]

    def __init__(self, material: Material, cells: int, signed_reversal: bool) -> None:
        self._Q = reduced_stiffness(material)
        self.channels = {c: PaperCells(c, material, cells, signed_reversal) for c in CHANNELS}

    def follow(self, strain: Floats, damage: Callable[[str], Floats]) -> None:
        stress = (self._Q @ strain.T).T
        for cells in self.channels.values():
            cells.set_unit_response(strain, stress)


class Paper(Formulation):
    """ℓ is a constant of the card."""

    forms = "paper"
    longest_stride = 5  # a longer one opens latches that a growing crack would shield
    slack: ClassVar = {"fibre": 5, "inter_fibre": 30}

    def element_size(self, material: Material, notch: float | None, is_laminate: bool) -> float:
        return min(self.lengths(material, 0.0).values()) / 4

    def lengths(self, material: Material, element_size: float) -> dict[str, float]:
        return {name: material.channel(name).length or math.nan for name in CHANNELS}

    def ply_state(self, material: Material, lengths: Mapping[str, float], cells: int) -> PaperPly:
        return PaperPly(material, cells, self.model.signed_reversal)

    def doubts(self, setting: Setting) -> list[str]:
        found = [words for card in setting.materials for words in _overrated_strengths(card)]
        cure = 'For a real part, use model.formulation = "cohesive".'
        if setting.sharp_notch:
            found.append(
                f"Strength at {setting.sharp_notch} comes out too high, which is unsafe: by 65 % for "
                f"a 4 mm slit in a 90° ply of IM7/8552, since ℓ exceeds the process zone. {cure}"
            )
        if setting.is_laminate:
            found.append(
                "In this formulation a notched laminate comes out too strong, which is unsafe: by "
                f"up to 48 % in open-hole tests, and about twice with thick blocks of plies. {cure}"
            )
        elif setting.is_notched and not setting.sharp_notch:
            found.append(
                "In this formulation the strength at a notch depends on ℓ, and comes out too high: "
                f"by 10 % for a 4 mm hole in a 90° ply of IM7/8552. {cure}"
            )
        if h := setting.element_size:
            length = min(min(self.lengths(card, h).values()) for card in setting.materials)
            if length / h < 2 and not math.isclose(length / h, 2, rel_tol=0.02):
                found.append(
                    f"ℓ/h = {length / h:.2g} is under 2: the mesh is too coarse for a crack, and "
                    f"strength and life at a notch come out too high. Use cells of {length / 4:.2g} "
                    "mm or less there."
                )
        return found


def brittle_effort(material: Material, strength: str) -> float:
    """The least effort at which a plain coupon under force breaks as soon as its latch opens.

    `strength` names the mode: R1t, R1c, R2t or R2c. Above 1, the coupon outlasts Puck's limit.
    """
    along = strength.startswith("R1")
    channel, E = (material.fibre, material.E1) if along else (material.inter_fibre, material.E2)
    S = getattr(material, strength)
    if not channel.length:  # a card for the cohesive formulation, in which it always does
        return 0.0
    return 27 * channel.Gc * E / (256 * channel.zeta * channel.length * S**2)


def _overrated_strengths(material: Material) -> list[str]:
    """Warnings of the strengths that the card's toughness lets a plain coupon exceed."""
    return [
        f"A plain coupon will carry {bound**0.5:.3g} times material.{strength}, since Gc over the "
        "length is so large that its crack cannot open at that stress. Are Gc in N/mm and the "
        "length in mm?"
        for strength in ("R1t", "R1c", "R2t", "R2c")
        if (bound := brittle_effort(material, strength)) > 1.03
    ]
