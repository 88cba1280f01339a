"""The cohesive formulation, which holds to a ply's strengths and to its toughnesses at once.

Puck's effort F drives φ directly, through Y = (F/χ)². ℓ is a numerical choice, like h.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from puck_pf.case import Material
from puck_pf.case.material import CHANNELS
from puck_pf.physics import Floats, puck
from puck_pf.physics.cell_state import OPENS_AT, CellState, Memory
from puck_pf.physics.elasticity import reduced_stiffness
from puck_pf.physics.formulation import Formulation, PlyState, Setting
from puck_pf.physics.ply_cells import PlyCells

CELLS_IN_LENGTH = 3  # ℓ/h, where the toughness allows it
CELLS_IN_NOTCH = {"inter_fibre": 40, "fibre": 18}  # at least, by the channel that sets h
TOO_TOUGH = 1.25  # the factor on a toughness from which the mesh counts as too coarse
_ETA = 1e-6  # as in the forms


class Mode(NamedTuple):
    """A mode of fracture: its modulus Q, its strength S and its toughness Gc."""

    Q: float
    S: float
    Gc: float

    @property
    def longest(self) -> float:
        """The greatest ℓ at which it still has its own toughness."""
        return 2 * self.Q * self.Gc / (math.pi * self.S**2)

    def a(self, length: float) -> float:
        return 2 * max(1, self.longest / length)

    def toughness(self, length: float) -> float:
        """What a crack costs at this ℓ: Gc, or more if ℓ is too long for it."""
        return self.Gc * max(1, length / self.longest)


def modes(material: Material, channel: str) -> tuple[Mode, Mode]:
    """Tension and compression for the fibres; opening and sliding between them."""
    Q, m = reduced_stiffness(material), material
    if channel == "fibre":
        crushing = m.fibre.Gc_compression or m.fibre.Gc
        return Mode(Q[0, 0], m.R1t, m.fibre.Gc), Mode(Q[0, 0], m.R1c, crushing)
    sliding = m.inter_fibre.Gc_shear or m.inter_fibre.Gc
    return Mode(Q[1, 1], m.R2t, m.inter_fibre.Gc), Mode(m.G12, m.R12, sliding)


def longest_length(material: Material, channel: str) -> float:
    """ℓ_max: the greatest ℓ at which both of a channel's modes have their own toughness."""
    return min(mode.longest for mode in modes(material, channel))


class Softening(CellState):
    """H is the greatest F/χ so far, and at least 1. Fatigue sees the efforts over H.

    In sound material those are the efforts themselves. In a process zone they are the load over
    the present strength, so a law of crack growth follows from the S–N curve.
    """

    def shielding(self, U: float, reversal: float) -> Floats:
        return np.maximum(np.maximum(self.accepted.history, 1), self.effort(U, reversal) / self.chi)

    def load(self, U: float, reversal: float) -> None:
        self.exposure = self.effort(U, reversal) / self.chi
        latch = self.accepted.latch | ((self.exposure >= OPENS_AT) & ~self.seeded)
        history = np.maximum(np.maximum(self.accepted.history, 1), self.exposure)
        self.trial = Memory(latch, history, self.trial.kappa)


class CohesiveCells(Softening, PlyCells):
    """A channel of a ply, with its two modes.

    Attributes:
        modes: The two.
        a: The a of each.
        share: By cell, the weight w of the first mode at the last load.
    """

    def __init__(self, channel: str, material: Material, length: float, cells: int) -> None:
        self._channel, self._material, self._length = channel, material, length
        self.modes = modes(material, channel)
        self.a = [mode.a(length) for mode in self.modes]
        self.share = self._accepted_share = np.ones(cells)
        self.is_damaged: NDArray[np.bool_] = np.zeros(cells, bool)
        self._stress = np.zeros((cells, 3))
        super().__init__(material.channel(channel), cells)

    def set_unit_stress(self, stress: Floats, is_damaged: NDArray[np.bool_]) -> None:
        """Take the stress for U = 1, and which cells have any φ of this channel."""
        self._stress, self._efforts, self.is_damaged = stress, {}, is_damaged

    def share_at(self, U: float, reversal: float) -> Floats:
        """The weight of the first mode, at the extreme of the cycle that has the larger effort."""
        sign: float | Floats = math.copysign(1, U)
        if reversal:
            sign = np.where(self.effort(U) >= self.effort(-reversal * U), sign, -sign)
        if self._channel == "fibre":  # a cell keeps the mode in which it was first damaged
            return np.where(self.is_damaged, self.share, sign * self._stress[:, 0] >= 0)
        return puck.opening_share(sign * self._stress[:, 1], self._stress[:, 2], self._material)

    def load(self, U: float, reversal: float) -> None:
        super().load(U, reversal)
        self.share = self.share_at(U, reversal)

    def accept(self) -> None:
        super().accept()
        self._accepted_share = self.share

    def revert(self) -> None:
        super().revert()
        self.share = self._accepted_share

    def arrays(self) -> dict[str, np.ndarray]:
        return super().arrays() | {"share": self._accepted_share}

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self._accepted_share = arrays["share"]
        super().restore(arrays)

    def mixed(self, first: float, second: float) -> Floats:
        """By cell, the mean of the two modes' values, weighted by their shares."""
        return second + self.share * (first - second)

    def toughness(self) -> Floats:
        """Fatigue takes strength as χ, and so toughness as χ²."""
        return self.chi**2 * self.mixed(*(mode.toughness(self._length) for mode in self.modes))


class CohesivePly(PlyState):
    """Its efforts come from stresses in which an open crack of one channel does not load the other."""

    channels: Mapping[str, CohesiveCells]

    def __init__(self, material: Material, lengths: Mapping[str, float], cells: int) -> None:
        self._Q = reduced_stiffness(material)
        self.channels = {c: CohesiveCells(c, material, lengths[c], cells) for c in CHANNELS}

    def follow(self, strain: Floats, damage: Callable[[str], Floats]) -> None:
        Q, fibre, between = self._Q, self.channels["fibre"], self.channels["inter_fibre"]
        phi_f, phi_if = damage("fibre"), damage("inter_fibre")
        stress = (Q @ strain.T).T
        at = np.flatnonzero(phi_f + phi_if)
        eps_1, eps_2, gamma_12 = strain[at].T
        g_f = _degradation(phi_f[at], fibre.mixed(*fibre.a)[at])
        g_I = _degradation(phi_if[at], between.a[0])
        least = np.minimum(g_f, g_I)
        stress[at, 0] = Q[0, 0] * eps_1 + Q[0, 1] * eps_2 * least / g_f
        stress[at, 1] = Q[1, 1] * eps_2 + Q[0, 1] * eps_1 * least / g_I
        stress[at, 2] = Q[2, 2] * gamma_12 * least / g_I
        fibre.set_unit_stress(stress, phi_f > 0)
        between.set_unit_stress(stress, phi_if > 0)


def _degradation(phi: Floats, a: float | Floats) -> Floats:
    sound = (1 - phi) ** 2
    return sound / (sound * (1 - a / 2) + a / 2) + _ETA


class Cohesive(Formulation):
    """ℓ follows the mesh, and the mesh follows the card."""

    forms = "cohesive"
    longest_stride = 25  # nothing is remembered inside an increment, so only softening limits it
    slack: ClassVar = {"fibre": 2, "inter_fibre": 20, "interface": 20}
    is_narrow = True

    def element_size(self, material: Material, notch: float | None, is_laminate: bool) -> float:
        channel = _sizing_channel(is_laminate)
        size = longest_length(material, channel) / CELLS_IN_LENGTH
        return min(size, notch / CELLS_IN_NOTCH[channel]) if notch else size

    def lengths(self, material: Material, element_size: float) -> dict[str, float]:
        h = element_size
        return {
            name: getattr(self.model, f"length_{name}")
            or max(h, min(CELLS_IN_LENGTH * h, longest_length(material, name)))
            for name in CHANNELS
        }

    def ply_state(self, material: Material, lengths: Mapping[str, float], cells: int) -> PlyState:
        return CohesivePly(material, lengths, cells)

    def doubts(self, setting: Setting) -> list[str]:
        found = []
        if setting.sharp_notch:
            found.append(
                f"Strength at {setting.sharp_notch} may be up to 50 % too high, which is unsafe: its "
                "radius is under ℓ, and no crack is seeded there. Name its nodes in "
                "specimen.precrack, or refine the mesh until ℓ is under its radius."
            )
        if setting.is_notched:
            found += self._coarseness(setting, _sizing_channel(setting.is_laminate))
        return found

    def afterthoughts(
        self, setting: Setting, deciding: Sequence[str], crushed: Sequence[Material]
    ) -> list[str]:
        found = []
        for channel in CHANNELS:
            if setting.is_notched and channel in deciding:
                found += self._coarseness(setting, channel)
        return found + [
            f"Fibres broke in compression, but the card {card.name} has no fibre.Gc_compression, so "
            "their toughness in tension stood in. The real one is often half of that or less, and a "
            "notched strength goes about as its root. Give it in the card."
            for card in crushed
            if not card.fibre.Gc_compression
        ]

    def _coarseness(self, setting: Setting, channel: str) -> list[str]:
        """A crack is a cell too wide, and its ℓ may be too long for its process zone."""
        if not (h := setting.element_size):
            return []

        def factor(card: Material) -> float:
            length = self.lengths(card, h)[channel]
            return max(1, length / longest_length(card, channel)) * (1 + h / (math.pi * length))

        card = max(setting.materials, key=factor)
        if factor(card) < TOO_TOUGH:
            return []
        stated = f", and leave out model.length_{channel}"
        return [
            f"Cells of {h:.2g} mm are too coarse for the {channel.replace('_', '-')} toughness: "
            f"it comes out up to {factor(card):.2g} times too high, and a notch's strength up to "
            f"{factor(card) ** 0.5:.2g} times, which is unsafe. Use h = "
            f"{longest_length(card, channel) / CELLS_IN_LENGTH:.2g} mm or less where cracks run"
            f"{stated if getattr(self.model, f'length_{channel}') else ''}."
        ]


def _sizing_channel(is_laminate: bool) -> str:
    """A single ply breaks between its fibres, and a laminate across them."""
    return "fibre" if is_laminate else "inter_fibre"
