"""What a formulation decides. Each has one file here, and one of the same name in `forms/`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple

from puck_pf.case import Material, Model
from puck_pf.physics import Floats
from puck_pf.physics.cell_state import CellState


class PlyState(ABC):
    """The cell states of a ply's two channels, `fibre` and `inter_fibre`."""

    channels: Mapping[str, CellState]

    @abstractmethod
    def follow(self, strain: Floats, damage: Callable[[str], Floats]) -> None:
        """Take each cell's mean strain for U = 1. `damage` gives a channel's mean φ by cell."""


class Setting(NamedTuple):
    """What a formulation must know of a part in order to say where it will be wrong.

    Attributes:
        materials: The cards of its plies.
        element_size: h where the mesh is fine.
        is_laminate: Whether it has more than one kind of ply.
        is_notched: Whether it has a hole or a notch of any kind.
        sharp_notch: Words for its sharpest notch that has no seed, if it has one.
    """

    materials: list[Material]
    element_size: float | None
    is_laminate: bool
    is_notched: bool
    sharp_notch: str | None


class Formulation(ABC):
    """One set of equations for damage.

    Attributes:
        forms: The name of its file in `forms/`.
        longest_stride: Of a ramp while little softens, in step tolerances.
        slack: By the kind of channel, how many times the tolerance a laminate's damage may still
            move when the passes end. Its matrix and interfaces give way cell by cell, and each
            cell creeps for long with no effect on the rest.
        is_narrow: Whether φ is zero outside a narrow band. Then only that band needs fine cells,
            and a slit needs a seed, since φ cannot build up around its tip by itself.
    """

    forms: ClassVar[str]
    longest_stride: ClassVar[float]
    slack: ClassVar[Mapping[str, float]]
    is_narrow: ClassVar[bool] = False

    def __init__(self, model: Model) -> None:
        self.model = model

    @abstractmethod
    def element_size(self, material: Material, notch: float | None, is_laminate: bool) -> float:
        """The h that this card needs at a notch of that size."""

    @abstractmethod
    def lengths(self, material: Material, element_size: float) -> dict[str, float]:
        """ℓ of each channel, on a mesh of that h."""

    @abstractmethod
    def ply_state(self, material: Material, lengths: Mapping[str, float], cells: int) -> PlyState:
        """The state of a sound ply."""

    @abstractmethod
    def doubts(self, setting: Setting) -> list[str]:
        """Warnings of where this formulation will be wrong on that part, with the cure."""

    def afterthoughts(
        self, setting: Setting, deciding: Sequence[str], crushed: Sequence[Material]
    ) -> list[str]:
        """More of them, once it is known which modes decided, and whose fibres were crushed."""
        return []
