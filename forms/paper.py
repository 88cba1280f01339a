"""The paper's formulations: how φ takes stiffness away, and the functional that it minimizes."""

import ufl
from ufl.core.expr import Expr

from .elasticity import ETA, Degradation

EPSILON_G = 1e-6  # rounds the corner of min(g_f, g_if)


def degradation(phi: Expr) -> Expr:
    """g(φ): 1 in sound material, η in a crack."""
    return (1 - phi) ** 2 + ETA


def ply_degradation(phi_f: Expr, phi_if: Expr) -> Degradation:
    """Either crack destroys the coupling and the shear, so those take a smooth min(g_f, g_if)."""
    g_f, g_if = degradation(phi_f), degradation(phi_if)
    smooth_min = (g_f + g_if - ufl.sqrt((g_f - g_if) ** 2 + EPSILON_G**2)) / 2
    g_mix = ufl.min_value(ufl.max_value(smooth_min, ETA), 1)
    return Degradation(along=g_f, across=g_if, coupling=g_mix, shear=g_mix)


def structural_tensor(path: Expr, across: Expr, along: Expr) -> Expr:
    """A = across · I + along · d⊗d, which steers a crack along the unit vector d = `path`."""
    return across * ufl.Identity(2) + along * ufl.outer(path, path)


def crack_density(phi: Expr, length: Expr, A: Expr) -> Expr:
    """Crack area per volume."""
    grad_phi = ufl.grad(phi)
    return (phi**2 / length + length * ufl.dot(grad_phi, A * grad_phi)) / 2


def fracture_density(phi: Expr, H: Expr, resistance: Expr, length: Expr, A: Expr) -> Expr:
    """The integrand of Π, for the history H and the resistance χ Gc."""
    return degradation(phi) * H + resistance * crack_density(phi, length, A)


def hold_density(phi: Expr, phi_accepted: Expr, penalty: Expr) -> Expr:
    """The penalty that holds φ in closed cells: `penalty` is k Gc/ℓ there, and 0 elsewhere."""
    return penalty * (phi - phi_accepted) ** 2 / 2
