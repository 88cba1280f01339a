"""What the user of a fitted card must be told."""

import numpy as np

from puck_pf.calibration.coupon_tests import CouponTest, CouponTests
from puck_pf.calibration.fit import Fit
from puck_pf.calibration.likelihood import Lives
from puck_pf.calibration.plain_coupon import KINDS
from puck_pf.calibration.statics import measured_modulus
from puck_pf.case import Material
from puck_pf.case.material import CHANNELS
from puck_pf.errors import InputError
from puck_pf.physics.paper import brittle_effort
from puck_pf.report.document import shown

_REMEDIES = {
    "C": "Test more coupons.",
    "p": "Test more coupons, over a wider range of stress.",
    "F_th": "Test more coupons, down to stresses at which the S–N curve levels off.",
    "beta_mean": "Test more coupons, at load ratios that lie further apart.",
}


def of_lives(
    tests: list[CouponTest], uses: np.ndarray, lives: Lives, material: Material, channel: str
) -> list[str]:
    """The tests that were left out, and those whose life the solver will not meet."""
    found = [
        f"Line {test.line}{f' ({test.name})' if test.name else ''}: {abs(test.level):g} MPa is at or "
        f"above the static strength, so its {shown(test.cycles)} cycles are left out."
        for test, use in zip(tests, uses, strict=True)
        if use == "left out"
    ]
    if channel == "shear":  # the bound below is that of a single ply
        return found
    # The crack is driven by the solved extreme, so the bound is that of its mode.
    modes = (KINDS[channel].strengths[test.level < 0] for test in tests)
    bound = np.array([brittle_effort(material, mode) for mode in modes])
    coupons = lives.coupons
    tough = (coupons.effort**2 < bound * coupons.larger_effort) & (uses != "left out")
    for R in sorted({test.R for test, is_tough in zip(tests, tough, strict=True) if is_tough}):
        sizes = [
            abs(t.level) for t, is_tough in zip(tests, tough, strict=True) if is_tough and t.R == R
        ]
        found.append(
            f"At R = {R:g}, in the paper's formulations, the solver's life will exceed the closed "
            f"form's for the {len(sizes)} test(s) up to {max(sizes):g} MPa: with this Gc, ℓ and "
            "modulus, the coupon does not break as soon as its latch opens."
        )
    return found


def of_constants(best: Fit, channel: str) -> list[str]:
    """For each constant that the lives leave open: what was done, and which tests would settle it."""
    found = []
    for name in best.undetermined:
        value = f"{getattr(best.constants, name):.4g}"
        done = (
            f"so it is held at {value} ({best.held[name]})"
            if name in best.held
            else f"and {value} is only its likeliest value"
        )
        found.append(f"The tests do not determine {name}, {done}. {_REMEDIES[name]}")
    if not best.is_complete:
        found.append(
            f"So {channel} does not count as fitted: the card has demonstration = true there, and "
            "cyclic runs will warn. Trust no life outside the stresses that were tested. The "
            "intervals may be too narrow, as they can rest on the held values."
        )
    return found


def of_shear(base: Material, lives: Lives, *, lacks_thickness: bool) -> list[str]:
    """What a fit to ±45° coupons takes for granted."""
    found, between = [], base.inter_fibre
    if lacks_thickness:
        found.append(
            "The plies' thickness is not known, so R12 and the shear constants are fitted with no "
            "in-situ gain. A cohesive laminate adds that gain, and then comes out up to 41 % too "
            "strong in shear, which is unsafe. Give --ply-thickness, or pass --no-in-situ if the "
            "card is for runs without in-situ strengths."
        )
    if between.demonstration or not between.C:
        found.append(
            "A ±45° coupon also has a transverse stress, so this fit rests on R2t, R2c and the "
            f"fatigue constants of inter_fibre, which no tests determine in {base.name}. Fit "
            "the 90° coupons first."
        )
    # With C = 0 for shear, only the transverse law tires the coupon.
    errors = lives.failed.errors(between.model_copy(update={"C": 0.0}))
    if early := int((errors < 0).sum()):
        found.append(
            f"The law of inter_fibre alone ends {early} of these lives too early, and no shear "
            "constants can lengthen them."
        )
    return found


def of_card(
    base: Material, material: Material, channel: str, table: CouponTests, *, moduli: bool
) -> list[str]:
    """What `material` keeps of the card `base`, and where the two differ suspiciously."""
    kind = KINDS[channel]
    kept = "toughnesses and other moduli and" if moduli else "moduli, toughnesses and other"
    found = [f"The {kept} strengths are those of {base.name}, and not fitted."]
    if table.moduli and not moduli:
        try:
            found[0] += (
                f" The table's moduli give {kind.modulus} = "
                f"{measured_modulus(base, channel, table.moduli):.0f} MPa, where the card has "
                f"{getattr(base, kind.modulus):.0f}: pass --moduli to take that."
            )
        except InputError as error:
            found.append(f"The table's moduli do not suit the card: {error}")
    found += [
        f"The tests give {key} = {getattr(material, key):.4g} MPa, where {base.name} has "
        f"{getattr(base, key):.4g}. Are they in MPa, and is {channel} their channel?"
        for key in kind.strengths
        if not 1 / 8 < getattr(material, key) / getattr(base, key) < 8
    ]
    if base.inter_fibre.shear and (channel == "inter_fibre" or (channel == "fibre" and moduli)):
        found.append(
            "R12 and inter_fibre.shear are kept, but a fit to ±45° coupons rests on values that "
            "this fit has changed. Fit shear again."
        )
    found += [
        f"{base.name} has no fatigue constants for {name}, so this card has C = 0 there: that "
        "channel never tires until you fit it too."
        for name in CHANNELS
        if name != channel and base.channel(name).C is None
    ]
    return found
