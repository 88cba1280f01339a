"""Which mechanism governs, and which way its crack runs."""

from typing import Literal

import numpy as np

from puck_pf.case import Specimen
from puck_pf.meshes.plane_mesh import connected
from puck_pf.results.fields import Fields

Mode = Literal["fibre", "inter_fibre", "none"]


def governing_mode(max_phi_fibre: float, max_phi_inter_fibre: float, *, failed: bool) -> Mode:
    """Broken fibres outrank a crack between them.

    A uniform fibre crack sheds half the load at a φ of only 0.3, so in a specimen that has failed
    any fibre crack counts. Failure always has a mechanism, however small its φ.
    """
    if max_phi_fibre > (0.1 if failed else 0.5):
        return "fibre"
    if max_phi_inter_fibre > 0.1:
        return "inter_fibre"
    if not failed:
        return "none"
    return "fibre" if max_phi_fibre > max_phi_inter_fibre else "inter_fibre"


def crack_angle(fields: Fields, mode: Mode, specimen: Specimen) -> float | None:
    """The principal axis of the largest arm of the crack's core, from the load axis, in [0, 180).

    None if there is no crack, or if the damage is uniform. The two arms at a notch are offset from
    each other, so that together they would give a wrong angle.
    """
    if mode == "none":
        return None
    plies = [fields[fields.key(f"phi_{mode}", ply.angle)] for ply in specimen.plies]
    phi, points = max(plies, key=np.max), fields.mesh.points
    core = phi > 0.95 * phi.max()
    if core.all():
        return None
    if specimen.is_notched:
        core &= np.abs(points[:, 0]) > 1e-9
    edges = fields.mesh.edges().reshape(-1, 2)
    edges = edges[core[edges].all(axis=1)]
    if specimen.is_notched:
        edges = edges[np.prod(points[edges, 0], axis=1) > 0]
    if not len(edges):
        return None
    labels = connected(edges, len(points))
    arm = points[labels == np.bincount(labels).argmax()]
    x, y = np.linalg.eigh(np.cov(arm.T))[1][:, -1]
    return round(float(np.degrees(np.arctan2(y, x))) - 90 * specimen.axis, 2) % 180
