"""How a phase field takes stiffness away."""

import ufl
from ufl.core.expr import Expr

ETA = 1e-6  # the stiffness left in a crack, which keeps the matrix regular
EPSILON_G = 1e-6  # rounds the corner of min(g_f, g_if)


def degradation(phi: Expr) -> Expr:
    """g(φ): 1 in sound material, η in a crack."""
    return (1 - phi) ** 2 + ETA


def mixed_degradation(g_f: Expr, g_if: Expr) -> Expr:
    """A smooth min(g_f, g_if), for the terms that either crack destroys."""
    smooth_min = (g_f + g_if - ufl.sqrt((g_f - g_if) ** 2 + EPSILON_G**2)) / 2
    return ufl.min_value(ufl.max_value(smooth_min, ETA), 1)
