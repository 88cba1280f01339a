"""From a cycle's efforts to the loss of resistance, and back to a life."""

import numpy as np

from puck_pf.case import Channel
from puck_pf.physics import Floats

CHI_MIN = 1e-3  # resistance never falls below this share
DRIVER_MAX = 10.0
MEAN_STRESS_FLOOR = 1e-3


def driver(
    effort: Floats, opposite: Floats, r: float | Floats, beta: float, *, signed_reversal: bool
) -> Floats:
    """F̂ of a cycle between the stresses σ and r σ.

    Args:
        effort: F(σ).
        opposite: F(−σ), which matters only for r < 0.
        r: The other extreme over the one of larger magnitude.
        beta: The mean-stress sensitivity.
        signed_reversal: For r < 0, count the smaller effort as negative. Under the published
            rule it stays positive, and fully reversed shear does no damage.
    """
    F_max, F_min = effort, np.abs(r) * np.where(r < 0, opposite, effort)
    if signed_reversal and np.any(r < 0):
        F_max, F_min = np.maximum(F_max, F_min), np.copysign(np.minimum(F_max, F_min), r)
    amplitude, mean = np.abs(F_max - F_min) / 2, (F_max + F_min) / 2
    return np.minimum(DRIVER_MAX, amplitude / np.maximum(1 - beta * mean, MEAN_STRESS_FLOOR))


def rate(driver: Floats, channel: Channel) -> Floats:
    """dκ/dN."""
    if not channel.C or channel.p is None:
        return np.zeros_like(driver)
    return channel.C * np.maximum(driver - channel.F_th, 0) ** channel.p


def at_larger_effort(
    effort: Floats, opposite: Floats, r: float | Floats, values: tuple[Floats, Floats]
) -> Floats:
    """Of two `values`, at σ and at −σ, that of the cycle's extreme with the larger effort."""
    return np.where(effort >= -r * opposite, *values)


def resistance(kappa: Floats, channel: Channel) -> Floats:
    """max(χ, χ_min): the share of strength and toughness that fatigue has left."""
    chi = (
        2 * channel.kappa_T / (np.maximum(kappa, channel.kappa_T) + channel.kappa_T)
    ) ** channel.a
    return np.maximum(chi, CHI_MIN)


def cycles_to_latch(
    effort: Floats, rate: Floats, channel: Channel, kappa: float | Floats = 0.0
) -> Floats:
    """The cycles from `kappa` until χ has fallen to `effort`, while the stress stands still."""
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        needed = np.where(effort >= 1, 0, channel.kappa_T * (2 * effort ** (-1 / channel.a) - 1))
        needed = np.where(effort < CHI_MIN, np.inf, needed)
        return np.where(needed <= kappa, 0.0, (needed - kappa) / rate)
