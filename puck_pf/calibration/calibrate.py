"""From a table of tests to a card."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from puck_pf.calibration.coupon_tests import CouponTest, read_tests
from puck_pf.calibration.fit import FITTED, Fit, fit, left_out_errors
from puck_pf.calibration.likelihood import Lives
from puck_pf.calibration.plain_coupon import STRENGTHS, Coupons
from puck_pf.calibration.sn_plot import draw_tests, finish_axes
from puck_pf.case import Material
from puck_pf.case.material import CHANNELS
from puck_pf.case.section import html_table, suggest
from puck_pf.errors import InputError
from puck_pf.physics import Floats
from puck_pf.physics.paper import brittle_effort
from puck_pf.report.document import Table, shown
from puck_pf.results.plots import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_REMEDIES = {
    "C": "Test more coupons.",
    "p": "Test more coupons, over a wider range of stress.",
    "F_th": "Test more coupons, down to stresses at which the S–N curve levels off.",
    "beta_mean": "Test more coupons, at load ratios that lie further apart.",
}


@dataclass(frozen=True, repr=False)
class Calibration:
    """A fitted card, and how far to trust it. Errors are predicted less tested life, in decades.

    Attributes:
        material: The card, ready to run.
        channel: The channel that was fitted.
        fit: Its constants, their confidence intervals, and those that were held or undetermined.
        tests: The fatigue tests.
        uses: For each test: `fitted`, `predicted` or `left out`.
        errors: For each test.
        left_out_errors: For each fitted test, under a fit without its stress level.
        strengths: Where each strength comes from, in words.
        warnings: What a user of the card must know.
    """

    material: Material
    channel: str
    fit: Fit
    tests: list[CouponTest]
    uses: np.ndarray
    errors: Floats
    left_out_errors: Floats
    strengths: list[str]
    warnings: list[str]

    def _failures(self, use: str) -> np.ndarray:
        return (self.uses == use) & ~np.array([test.runout for test in self.tests])

    @property
    def rms(self) -> float:
        """The RMS error of the fitted failures."""
        return _rms(self.errors[self._failures("fitted")])

    def lines(self) -> list[tuple[str, str]]:
        """The outcome, as names and words."""
        rows = [("strength", words) for words in self.strengths]
        for name in (*FITTED, "kappa_T", "a"):
            interval = self.fit.intervals.get(name)
            words = (
                f"95 % interval {interval[0]:.4g} to {interval[1]:.4g}"
                if interval
                else "no data to spare for an interval"
            )
            if name in self.fit.held:
                words = f"held: {self.fit.held[name]}"
            rows.append((name, f"{getattr(self.fit.constants, name):<10.4g} ({words})"))
        fitted, predicted = self._failures("fitted"), self._failures("predicted")
        runouts = int((self.uses == "fitted").sum() - fitted.sum())
        rows.append(
            ("error, fitted", f"{_describe(self.errors[fitted])}; {runouts} run-outs censored")
        )
        rows.append(("error, level left out", _describe(self.left_out_errors[fitted])))
        ratios = np.array([test.R for test in self.tests])
        for R in np.unique(ratios[predicted]):
            rows.append(
                (f"error, predicting R = {R:g}", _describe(self.errors[predicted & (ratios == R)]))
            )
        return rows

    def table(self) -> Table:
        """A row for each fatigue test."""
        rows = []
        for test, use, *errors in zip(
            self.tests, self.uses, self.errors, self.left_out_errors, strict=True
        ):
            given = test.line, test.name, test.level, test.R, test.cycles, "yes" * test.runout
            finite = (float(error) if np.isfinite(error) else None for error in errors)
            rows.append((*given, str(use), float(test.cycles * 10 ** errors[0]), *finite))
        tested = "line", "coupon", "stress, MPa", "R", "cycles", "run-out"
        found = "use", "predicted cycles", "error, decades", "error with its level left out"
        return Table((*tested, *found), rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The tests, and the closed-form life at each R."""
        ax = new_axes(ax, (7, 4.5))
        for index, R in enumerate(sorted({test.R for test in self.tests})):
            tests = [test for test in self.tests if test.R == R]
            use = set(self.uses[[test.R == R for test in self.tests]])
            sizes = [abs(test.level) for test in tests]
            levels = np.sign(tests[0].level) * np.linspace(
                0.75 * min(sizes), 1.25 * max(sizes), 300
            )
            coupons = Coupons.under(levels, np.full(300, tests[0].r), self.material, self.channel)
            lives = coupons.life(self.fit.constants)
            fitted = "fitted" in use
            label = f"R = {R:g}, {'fitted' if fitted else 'predicted'}"
            ax.plot(
                np.where(lives > 0, lives, np.nan),
                abs(levels),
                "-" if fitted else "--",
                color=f"C{index}",
                label=label,
            )
            draw_tests(ax, tests, f"C{index}")
        if unused := [t for t, use in zip(self.tests, self.uses, strict=True) if use == "left out"]:
            points = np.array([(test.cycles, abs(test.level)) for test in unused]).T
            ax.plot(*points, "o", color="grey", fillstyle="none", markersize=11, label="left out")
        cycles = [test.cycles for test in self.tests]
        finish_axes(ax, "stress")
        if self.fit.undetermined:
            ax.set_title(f"The tests do not determine {', '.join(self.fit.undetermined)}")
        ax.set_xlim(min(cycles) / 10, max(cycles) * 10)
        return ax

    def _repr_html_(self) -> str:
        return html_table(self.lines() + [("warning", warning) for warning in self.warnings])


def calibrate(
    data: str | Path,
    card: str | Path | Material,
    channel: str = "inter_fibre",
    *,
    fit_R: ArrayLike = (),
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    R: float | None = None,
    magnitudes: bool = False,
) -> Calibration:
    """Fit a channel's strengths and fatigue constants to tests of plain coupons.

    Args:
        data: The table of tests: of 90° coupons for `inter_fibre`, of 0° coupons for `fibre`.
        card: Gives every value that is not fitted.
        channel: `inter_fibre` or `fibre`.
        fit_R: Fit to these load ratios only, and predict the others.
        columns: By role (max, min, stress, R, cycles, runout, failed, name), a column's name.
        decimal: The table's decimal mark, if it cannot be recognized.
        R: The load ratio of rows that give none.
        magnitudes: The table gives compression without its minus sign, so R tells the sign.
    """
    channel = channel.strip().lower().replace("-", "_")
    if channel not in CHANNELS:
        raise InputError(f"there is no channel '{channel}'. {suggest(channel, CHANNELS)}")
    path, base = Path(data), card if isinstance(card, Material) else Material.from_card(card)
    table = read_tests(path, columns, decimal, R, magnitudes=magnitudes)
    tests = table.lives
    if not tests:
        raise InputError(f"{path} has no fatigue tests")
    material, strengths = _with_strengths(base, channel, table.strengths)

    level, r, cycles, runout = np.array(
        [(t.level, t.r, t.cycles, t.runout) for t in tests], float
    ).T
    lives = Lives(Coupons.under(level, r, material, channel), np.log10(cycles), runout > 0)
    uses = _uses(tests, lives, np.ravel(fit_R).astype(float).tolist())
    fitted = uses == "fitted"
    if lives[fitted].runout.all():
        raise InputError(f"{path} has no failure below the static strength to fit to")
    best = fit(lives[fitted], base.channel(channel))
    left_out = np.full(len(tests), np.nan)
    left_out[fitted] = left_out_errors(lives[fitted], base.channel(channel), best)

    errors = lives.errors(best.constants)
    record = f"{path.name}: {_describe(errors[fitted & ~lives.runout])}"
    if best.undetermined:
        record += f"; they do not determine {', '.join(best.undetermined)}"
    source = f"{channel} strengths and fatigue constants: {path.name}. All else: {base.name}"
    # A cyclic step needs a rate in both channels, and a card from a data sheet has none.
    untested = [name for name in CHANNELS if name != channel and base.channel(name).C is None]
    material = Material.from_dict(
        material.to_dict()
        | {name: base.channel(name).to_dict() | {"C": 0.0} for name in untested}
        | {
            "name": f"{base.name} fitted to {path.stem}",
            "source": f"{source} ({base.source})" if base.source else source,
            channel: best.constants.to_dict()
            | {"demonstration": not best.is_complete, "fitted_to": record},
        }
    )
    warnings = table.notes + _doubts(tests, uses, lives, material, channel)
    warnings += _undetermined(best, channel)
    warnings.append(
        f"The moduli, toughnesses and other strengths are those of {base.name}, and not fitted."
    )
    warnings += [
        f"The tests give {key} = {getattr(material, key):.4g} MPa, where {base.name} has "
        f"{getattr(base, key):.4g}. Are they in MPa, and is {channel} their channel?"
        for key in STRENGTHS[channel]
        if not 1 / 8 < getattr(material, key) / getattr(base, key) < 8
    ]
    warnings += [
        f"{base.name} has no fatigue constants for {name}, so this card has C = 0 there: that "
        "channel never tires until you fit it too."
        for name in untested
    ]
    return Calibration(material, channel, best, tests, uses, errors, left_out, strengths, warnings)


def _with_strengths(
    base: Material, channel: str, tests: list[CouponTest]
) -> tuple[Material, list[str]]:
    values, words = {}, []
    for key, sign in zip(STRENGTHS[channel], (1, -1), strict=True):
        if found := [sign * test.level for test in tests if sign * test.level > 0]:
            values[key] = float(np.mean(found))
            words.append(f"{key} = {values[key]:.4g} MPa, the mean of {len(found)} static tests")
        else:
            words.append(f"{key} = {getattr(base, key):.4g} MPa, held: no static test gives it")
    return Material.from_dict(base.to_dict() | values), words


def _uses(tests: list[CouponTest], lives: Lives, fit_R: Sequence[float]) -> np.ndarray:
    ratios = {test.R for test in tests}
    wanted = {abs(R) if np.isinf(R) else float(f"{R:.2g}") for R in fit_R} or ratios
    for R in wanted - ratios:
        raise InputError(
            f"no test has R = {R:g}; there are {', '.join(f'{R:g}' for R in sorted(ratios))}"
        )
    uses = np.where([test.R in wanted for test in tests], "fitted", "predicted")
    return np.where(lives.coupons.larger_effort >= 1 - 1e-12, "left out", uses)


def _doubts(
    tests: list[CouponTest], uses: np.ndarray, lives: Lives, material: Material, channel: str
) -> list[str]:
    found = [
        f"Line {test.line}{f' ({test.name})' if test.name else ''}: {abs(test.level):g} MPa is at or "
        f"above the static strength, so its {shown(test.cycles)} cycles are left out."
        for test, use in zip(tests, uses, strict=True)
        if use == "left out"
    ]
    # The crack is driven by the solved extreme, so the bound is that of its mode.
    modes = (STRENGTHS[channel][test.level < 0] for test in tests)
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


def _undetermined(best: Fit, channel: str) -> list[str]:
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


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _describe(errors: Floats) -> str:
    finite = errors[np.isfinite(errors)]
    words = [f"{_rms(finite):.3f} decades RMS over {len(finite)} failures"] if len(finite) else []
    if endless := int(np.isinf(errors).sum()):
        words.append(f"{endless} failure(s) predicted never to fail")
    return ", and ".join(words) or "not available with one stress level"
