"""The functional that one channel's phase field minimizes."""

import ufl
from ufl.core.expr import Expr

from .degradation import degradation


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
