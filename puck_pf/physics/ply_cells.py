"""The cells of one of a ply's two channels, whose efforts are Puck's in every formulation."""

from puck_pf.case import Material
from puck_pf.physics import Floats, puck
from puck_pf.physics.cell_state import CellState


class PlyCells(CellState):
    """A formulation sets `_stress`, each cell's (σ1, σ2, τ12) for U = 1."""

    _channel: str
    _material: Material
    _stress: Floats

    def _find_effort(self, sign: float) -> Floats:
        return puck.effort(self._channel, sign * self._stress, self._material)

    def _mode(self, cell: int, sign: float) -> str:
        return puck.mode(self._channel, sign * self._stress[cell], self._material)

    def _shear_share(self, sign: float) -> Floats:
        return puck.shear_share(sign * self._stress, self._material)
