"""The degraded orthotropic energy of one ply, in plane stress."""

import ufl
from ufl.core.expr import Expr

from .degradation import degradation, mixed_degradation


def ply_strain(u: Expr, n: Expr) -> Expr:
    """(ε1, ε2, γ12) in the frame of the fibre direction n and its normal m."""
    m = ufl.perp(n)
    eps = ufl.sym(ufl.grad(u))
    return ufl.as_vector([ufl.dot(n, eps * n), ufl.dot(m, eps * m), 2 * ufl.dot(n, eps * m)])


def energy_density(strain: Expr, phi_f: Expr, phi_if: Expr, Q: Expr) -> Expr:
    """ψ, for the reduced stiffness Q as a 3 × 3 matrix.

    Q12 stands under g_mix: under g_if, a fibre crack would make the stiffness indefinite.
    """
    eps_1, eps_2, gamma_12 = strain[0], strain[1], strain[2]
    g_f, g_if = degradation(phi_f), degradation(phi_if)
    g_mix = mixed_degradation(g_f, g_if)
    return (
        g_f * Q[0, 0] * eps_1**2 / 2
        + g_if * Q[1, 1] * eps_2**2 / 2
        + g_mix * Q[0, 1] * eps_1 * eps_2
        + g_mix * Q[2, 2] * gamma_12**2 / 2
    )


def ply_stress(strain: Expr, phi_f: Expr, phi_if: Expr, Q: Expr) -> Expr:
    """The degraded (σ1, σ2, τ12) = ∂ψ/∂ε."""
    eps = ufl.variable(strain)
    return ufl.diff(energy_density(eps, phi_f, phi_if, Q), eps)
