"""Maximum likelihood for lives that scatter log-normally, with run-outs as censored values."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from puck_pf.case import Channel
from puck_pf.physics import Floats
from puck_pf.studies.calibration.plain_coupon import Coupons

FITTED = ("C", "p", "F_th", "beta_mean")
LONGEST = 40.0  # decades, which stand for a life without end
LEAST_SCATTER = 1e-4  # decades: keeps the likelihood of exact data finite
_BOUNDS = {"C": (-30, 30), "p": (0.05, 40), "F_th": (0, 1), "beta_mean": (0, 10)}  # C as log10


@dataclass(frozen=True)
class Lives:
    """Coupons, the log10 of their cycles, and which of them ran out."""

    coupons: Coupons
    decades: Floats
    runout: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Lives":
        return Lives(self.coupons[rows], self.decades[rows], self.runout[rows])

    def errors(self, constants: Channel) -> Floats:
        """Predicted less tested, in decades."""
        with np.errstate(divide="ignore"):
            return np.log10(self.coupons.life(constants)) - self.decades

    def levels(self) -> np.ndarray:
        """A number for each coupon, the same for those under the same cycle."""
        cycles = np.column_stack([self.coupons.effort, self.coupons.r.round(2)]).round(9)
        return np.unique(cycles, axis=0, return_inverse=True)[1].ravel()


@dataclass(frozen=True)
class Fit:
    """The constants, and how well the data fix them.

    Attributes:
        intervals: By fitted constant, its 95 % confidence interval; None with no data to spare.
        held: By constant that was not fitted, the reason.
        scatter: The standard deviation of the log10 of life.
    """

    constants: Channel
    intervals: dict[str, tuple[float, float] | None]
    held: dict[str, str]
    scatter: float


def fit(lives: Lives, card: Channel) -> Fit:
    """Fit what `lives`, of which at least one failed, can determine. `card` gives the rest."""
    failed = lives[~lives.runout]
    levels, ratios = len(set(failed.levels())), len(set(failed.coupons.r.round(2)))
    held = {"kappa_T": "a life cannot tell it from C", "a": "a life can hardly tell it from p"}
    if ratios < 2:
        held["beta_mean"] = "it needs failures at several R, of which R and 1/R are one"
    # Each constant needs a stress level of its own.
    free = [name for name in ("C", "p", "beta_mean", "F_th") if name not in held]
    held |= dict.fromkeys(free[levels:], f"the failures lie at only {levels} stress level(s)")
    free = free[:levels]

    start = card.model_copy(update={"C": 1.0, "p": card.p or 2.0})
    if start.F_th >= failed.coupons.driver(start.beta_mean).min():
        start = start.model_copy(update={"F_th": 0.0})
        if "F_th" in held:
            held["F_th"] += "; set to 0, as coupons failed below the card's threshold"
    while True:
        solution, scatter = _maximize(lives, start, free)
        columns = solution.jac / np.maximum(np.linalg.norm(solution.jac, axis=0), 1e-300)
        if len(free) == 1 or np.linalg.svd(columns, compute_uv=False)[-1] > 1e-5:
            break
        held[free.pop()] = "these lives cannot tell it from the others"
    intervals = _intervals(solution, free, scatter, len(failed.decades))
    return Fit(_constants(start, free, solution.x.round(9)), intervals, held, scatter)


def _constants(start: Channel, free: list[str], x: Floats) -> Channel:
    values = {name: float(10**v if name == "C" else v) for name, v in zip(free, x, strict=True)}
    return start.model_copy(update=values)


def _maximize(
    lives: Lives, start: Channel, free: list[str]
) -> tuple[optimize.OptimizeResult, float]:
    """Alternate between the constants, by least squares, and the scatter."""

    def errors(x: Floats) -> Floats:
        return np.minimum(lives.errors(_constants(start, free, x)), LONGEST)

    def residuals(errors: Floats, scatter: float) -> Floats:
        # Half their square, over that of the scatter, is the negative log-likelihood.
        censored = scatter * np.sqrt(-2 * special.log_ndtr(errors / scatter))
        return np.where(lives.runout, censored, errors)

    def cost(errors: Floats, scatter: float) -> float:
        squares = np.sum((residuals(errors, scatter) / scatter) ** 2)
        return float(squares / 2 + np.sum(~lives.runout) * np.log(scatter))

    def climb(guess: dict[str, float]) -> tuple[float, optimize.OptimizeResult, float]:
        x, scatter = np.array([guess[name] for name in free]), 0.3
        x[0] += np.clip(np.mean(errors(x)[~lives.runout]), -25, 25)  # life is inverse to C
        for _ in range(20):
            solution = optimize.least_squares(
                lambda x, scatter=scatter: residuals(errors(x), scatter),
                x,
                bounds=np.array([_BOUNDS[name] for name in free]).T,
                x_scale="jac",
            )
            x, before, found = solution.x, scatter, errors(solution.x)
            scatter = (
                10
                ** optimize.minimize_scalar(
                    lambda log, found=found: cost(found, 10**log),
                    bounds=(np.log10(LEAST_SCATTER), 2),
                ).x
            )
            if abs(scatter / before - 1) < 1e-4 or not lives.runout.any():
                break
        return cost(found, scatter), solution, float(scatter)

    least = float(
        lives[~lives.runout].coupons.driver(0 if "beta_mean" in free else start.beta_mean).min()
    )
    guesses = [
        {"C": 0.0, "p": p, "F_th": share * least, "beta_mean": beta}
        for p, share, beta in ((2, 0.7, 0.1), (5, 0.1, 0.1), (2, 0.4, 0.8))
    ]
    return min(map(climb, guesses), key=lambda outcome: outcome[0])[1:]


def _intervals(
    solution: optimize.OptimizeResult, free: list[str], scatter: float, failures: int
) -> dict[str, tuple[float, float] | None]:
    """From the curvature at the optimum, with Student's t, and cut at the constants' bounds."""
    spare = failures - len(free)
    if spare < 1:
        return dict.fromkeys(free)
    covariance = (
        scatter**2 * failures / spare * np.linalg.pinv(solution.jac.T @ solution.jac, 1e-30)
    )
    margins = stats.t.ppf(0.975, spare) * np.sqrt(np.abs(np.diag(covariance)))
    intervals: dict[str, tuple[float, float] | None] = {}
    for name, value, margin in zip(free, solution.x, margins, strict=True):
        ends = np.clip([value - margin, value + margin], *_BOUNDS[name])
        low, high = (10**ends if name == "C" else ends).tolist()
        intervals[name] = low, high
    return intervals


def left_out_errors(lives: Lives, card: Channel) -> Floats:
    """Each coupon's error under a fit without its stress level; NaN if no failure is left then."""
    errors, levels = np.full(len(lives.decades), np.nan), lives.levels()
    for level in np.unique(levels[~lives.runout]):
        rest = lives[levels != level]
        if not rest.runout.all():
            errors[levels == level] = lives[levels == level].errors(fit(rest, card).constants)
    return errors
