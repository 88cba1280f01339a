"""The plies of a specimen, gathered into the groups that the solver gives fields to."""

from typing import NamedTuple

import numpy as np

from puck_pf.case import Case, Material
from puck_pf.physics import Floats
from puck_pf.physics.formulation import Formulation


class Lamina(NamedTuple):
    """Plies that are alike, and so share their damage. Arrays have one row, or one for each cell.

    Attributes:
        name: What its fields' names end in.
        angle: Of its fibres, from the load axis.
        material: Its card.
        directions: The unit vector along its fibres.
        thickness: Of all its plies together.
        lengths: ℓ of each channel.
    """

    name: str
    angle: float
    material: Material
    directions: Floats
    thickness: Floats
    lengths: dict[str, float]


class Stack(NamedTuple):
    """All the material of a part."""

    laminae: list[Lamina]


def build_stack(case: Case, formulation: Formulation, element_size: float) -> Stack:
    """The specimen's plies, on a mesh of that h."""
    specimen, lengths = case.specimen, formulation.lengths(case.material, element_size)
    return Stack(
        [
            Lamina(
                f"{angle:g}",
                angle,
                case.material,
                np.array([specimen.unit_vector(angle)]),
                np.array([thickness]),
                lengths,
            )
            for angle, thickness in specimen.plies
        ]
    )
