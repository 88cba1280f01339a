"""A cohesive interface between two layers, which slide on each other by δ = |u_a − u_b|."""

import ufl
from ufl.core.expr import Expr

from .elasticity import ETA


def damage(H: Expr, H_parted: Expr) -> Expr:
    """d of linear softening: 0 at H = 1, where the traction peaks, and 1 from `H_parted` on."""
    return ufl.min_value(1, (1 - 1 / H) / (1 - 1 / H_parted))


def interface_density(slip_squared: Expr, d: Expr, K: Expr) -> Expr:
    """The energy per area. Its traction is K (1 − d) (u_a − u_b)."""
    return (1 - d + ETA) * K * slip_squared / 2
