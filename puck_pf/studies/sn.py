"""S–N curves: a specimen's lives under force, at shares of its static peak."""

import csv
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from puck_pf.batch.batch import Batch
from puck_pf.batch.stored import StoredStudy, old_envelope_warnings
from puck_pf.calibration.coupon_tests import CouponTest, CouponTests, read_tests
from puck_pf.calibration.sn_plot import RUNOUT, draw_tests, finish_axes
from puck_pf.case import Case, FatigueStep
from puck_pf.errors import InputError
from puck_pf.parallel import on_root
from puck_pf.report.document import Picture, Section, Table, new_figure, write_document
from puck_pf.report.narrative import title
from puck_pf.results.folder import REPORT
from puck_pf.results.plots import new_axes
from puck_pf.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEFAULT_CYCLES = 10**7
_DIRECTIONS = {1: "tension", -1: "compression"}


class Point(NamedTuple):
    """One life. `level` is a share of the static peak.

    `stress` is on the gross section, and None for a part that has none, such as one on pins.
    """

    R: float
    level: float
    force: float
    stress: float | None
    status: str
    cycles: float | None
    cycles_to_onset: float | None
    cycles_to_failure: float | None
    governing_mode: str


@dataclass(frozen=True)
class SNCurve:
    """The static peaks in N, by direction; the lives; the tests to lay over them; the warnings."""

    peaks: dict[str, float]
    points: list[Point]
    tests: Sequence[CouponTest]
    warnings: list[str]

    @property
    def has_stress(self) -> bool:
        """Whether the part has a gross section. If not, the curve is in force."""
        return all(point.stress is not None for point in self.points)

    def table(self) -> Table:
        """The rows of `sn.csv`."""
        names = [name for name in Point._fields if self.has_stress or name != "stress"]
        return Table(names, [[getattr(point, name) for name in names] for point in self.points])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Stress, or else force, against cycles, with onset, failure and run-outs marked."""
        ax = new_axes(ax, (7.5, 4.5))
        ratios = dict.fromkeys(
            [*(point.R for point in self.points), *(test.R for test in self.tests)]
        )
        for index, R in enumerate(ratios):
            points = sorted((p for p in self.points if p.R == R), key=lambda point: point.level)
            marks: list[tuple[list[float | None], dict[str, Any]]] = [
                (
                    [p.cycles_to_failure for p in points],
                    {"marker": "o", "label": f"failure, R = {R:g}"},
                ),
                (
                    [p.cycles_to_onset for p in points],
                    {
                        "marker": "s",
                        "fillstyle": "none",
                        "linestyle": ":",
                        "label": f"onset, R = {R:g}",
                    },
                ),
                ([p.cycles if p.status == "runout" else None for p in points], RUNOUT),
            ]
            for cycles, style in marks:
                # An event in the first ramp stands at one cycle, as the axis has no zero.
                pairs = [
                    (max(n, 1), abs(p.stress or p.force))
                    for n, p in zip(cycles, points, strict=True)
                    if n is not None
                ]
                if pairs:
                    ax.plot(*zip(*pairs, strict=True), color=f"C{index}", **style)
            draw_tests(ax, [t for t in self.tests if t.R == R], f"C{index}", f"tests, R = {R:g}")
        finish_axes(ax, *(("gross stress", "MPa") if self.has_stress else ("force", "N")))
        return ax


def sn_curve(
    case: Case,
    levels: ArrayLike,
    output: str | Path,
    *,
    R: ArrayLike = (),
    cycles: float | None = None,
    tests: str | Path | CouponTests | Sequence[CouponTest] = (),
    jobs: int | None = None,
    overwrite: bool = False,
    announce: Callable[[str], None] = lambda line: None,
) -> SNCurve:
    """Find the static peak, and then the life at each level. Writes a table, a plot and a report.

    Args:
        case: Its steps are not run; the first fatigue step gives the defaults of `R` and `cycles`.
        levels: Shares of the static peak in their direction; at R = −1, of the weaker direction's.
        output: The study's folder. Cases that have ended in it are not run again, and one
            whose mesh or values have changed since is refused.
        R: Load ratios; 0.1 if the case has no fatigue step.
        cycles: Where a life counts as a run-out; 1e7 if the case has no fatigue step.
        tests: Lives to lay over the curve: a table's path, or what `read_tests` found in it.
        jobs: How many cases run side by side; by default, one for each core.
        overwrite: Run every case again.
        announce: Gets a line for each case that ends.
    """
    shares, ratios = (np.ravel(values).astype(float).tolist() for values in (levels, R))
    tests = read_tests(tests) if isinstance(tests, str | Path) else tests
    lives, notes = (tests.lives, tests.notes) if isinstance(tests, CouponTests) else (tests, [])
    if not shares or not all(0 < level < 2 for level in shares):
        raise InputError("levels are shares of the static peak, such as 0.8")
    first = next((step for step in case.steps if step.kind == "fatigue"), None)
    step = (first or FatigueStep(force=1, cycles=DEFAULT_CYCLES)).to_dict()
    step |= {"displacement": None, "stress": None, "stop_at_failure": True}
    step["cycles"] = step["cycles"] if cycles is None else cycles
    signs = {
        ratio: (1, -1) if ratio == -1 else (1 if abs(ratio) < 1 else -1,)
        for ratio in ratios or [step["R"]]
    }

    def fatigue(ratio: float, force: float) -> Case:
        return case.with_changes(
            {"step": [FatigueStep.from_dict(step | {"R": ratio, "force": force})]}
        )

    for ratio, (sign, *_) in signs.items():
        fatigue(ratio, sign)  # refuses a wrong R or card before the static runs
        if ratio < 0 and case.specimen.has_pins:
            raise InputError(
                f"at R = {ratio:g} the load changes its sign, so each pin would bear on the other "
                "side of its hole, and that is not modelled. Keep R between 0 and 1, or above 1."
            )

    batch = Batch(Path(output), jobs, overwrite, announce)
    with batch.opened():
        statics = _static_runs(case, {sign for both in signs.values() for sign in both}, batch)
        peaks = {name: result.summary.peak_force or 0.0 for name, result in statics.items()}
        loads = {}
        for ratio, both in signs.items():
            sign = min(both, key=lambda sign: peaks[_DIRECTIONS[sign]])
            for level in shares:
                loads[_name(ratio, level)] = ratio, level, sign * level * peaks[_DIRECTIONS[sign]]
        results = batch.run(
            {name: fatigue(ratio, force) for name, (ratio, _, force) in loads.items()}
        )
        by_name = {name: level for name, (_, level, _) in loads.items()}
        curve = _curve(statics, results, by_name, lives, notes)

        def write() -> None:
            rows = [list(test) for test in lives]
            batch.stored.write_record(
                "sn", statics=list(statics), levels=by_name, tests=rows, notes=notes
            )
            _write(curve, batch.folder, next(iter(results.values())))

        on_root(batch.comm, write)
    return curve


def redraw(stored: StoredStudy, record: dict[str, Any]) -> list[str]:
    """Write a stored curve's files again, and return its warnings."""
    statics, results = stored.results(record["statics"]), stored.results(record["levels"])
    tests = [CouponTest(*row) for row in record.get("tests", ())]
    curve = _curve(statics, results, record["levels"], tests, record.get("notes", []))
    # Release 1.0.0 kept the tests that it laid over the curve only in its plot, so that one stays.
    keep_plot = "tests" not in record and (stored.folder / "sn.png").is_file()
    _write(curve, stored.folder, next(iter(results.values())), keep_plot=keep_plot)
    return curve.warnings


def old_record(stored: StoredStudy) -> dict[str, Any] | None:
    """What the table of a curve of release 1.0.0 tells of it; None if there is no such table."""
    try:
        with (stored.folder / "sn.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = [(float(row["R"]), float(row["level"])) for row in csv.DictReader(file)]
    except (OSError, KeyError, TypeError, ValueError):
        return None
    statics = [name for name in _DIRECTIONS.values() if stored.has_run(name)]
    levels = {_name(R, level): level for R, level in rows}
    return {"command": "sn", "statics": statics, "levels": levels} if statics and levels else None


def _name(R: float, level: float) -> str:
    return f"R{R:g}-level{level:.10g}"


def _curve(
    statics: dict[str, Result],
    results: dict[str, Result],
    levels: dict[str, float],
    tests: Sequence[CouponTest],
    notes: list[str],
) -> SNCurve:
    """From the runs to the static peaks, and those of the lives with the level of each."""
    area = next(iter(statics.values())).gross_section
    if tests and not area:
        notes = ["The tests are not drawn: they are in stress, and this part has no gross section."]
        tests = []
    points = []
    for name, result in results.items():
        (step,) = result.case.steps
        assert step.kind == "fatigue"
        outcome = (getattr(result.summary, key) for key in Point._fields[4:])
        stress = step.level / area if area else None
        points.append(Point(step.R, levels[name], step.level, stress, *outcome))
    warnings = [w for r in results.values() for w in r.summary.warnings if "subcritical" not in w]
    if early := [f"{p.level:g} at R = {p.R:g}" for p in points if p.cycles_to_onset == 0]:
        warnings.append(
            f"These levels are not subcritical, and crack in the ramp: {', '.join(early)}."
        )
    peaks = {name: result.summary.peak_force or 0.0 for name, result in statics.items()}
    told = [*inversions(points), *old_envelope_warnings(statics | results), *notes, *warnings]
    return SNCurve(peaks, points, tests, list(dict.fromkeys(told)))


def inversions(points: Sequence[Point]) -> list[str]:
    """A warning for each load ratio at which a higher load does not give a shorter life."""

    def life(point: Point) -> float:
        return math.inf if point.cycles_to_failure is None else point.cycles_to_failure

    def words(point: Point) -> str:
        outcome = "a run-out" if life(point) == math.inf else f"{life(point):,.0f} cycles"
        return f"{outcome} at level {point.level:g}"

    found = []
    for R in dict.fromkeys(point.R for point in points):
        rising = sorted((p for p in points if p.R == R), key=lambda point: point.level)
        # Two run-outs may be equal, and so may two failures in the first cycle.
        pairs = [
            f"{words(low)}, but {words(high)}"
            for low, high in pairwise(rising)
            if life(low) < math.inf and life(high) >= life(low) and life(high) > 1
        ]
        if pairs:
            found.append(
                f"At R = {R:g}, lives do not fall as the load rises: {'; '.join(pairs)}. Do not "
                "rely on this curve until you know why. Each run's summary.json says what ended "
                "it; a failure_stiffness_ratio or a fixed cycle_block can be the cause."
            )
    return found


def _static_runs(case: Case, signs: set[int], batch: Batch) -> dict[str, Result]:
    """The run to the peak in each direction."""
    # A ramp to a force that nothing carries ends when the specimen breaks.
    ramps = {
        sign: {"kind": "static", "force": math.copysign(1e15, sign)} for sign in sorted(signs)[::-1]
    }
    return batch.run({_DIRECTIONS[s]: case.with_changes({"step": [r]}) for s, r in ramps.items()})


def _write(curve: SNCurve, folder: Path, example: Result, *, keep_plot: bool = False) -> None:
    curve.table().write_csv(folder / "sn.csv")
    caption = f"{'Gross stress' if curve.has_stress else 'Force'} against cycles."
    if keep_plot:
        picture = Picture((folder / "sn.png").read_bytes(), caption, wide=True)
    else:
        figure = new_figure(7.5, 4.5)
        curve.plot(figure.subplots())
        picture = Picture.save(figure, folder / "sn.png", caption)
    peaks = " and ".join(f"{peak:,.5g} N in {name}" for name, peak in curve.peaks.items())
    lead = [f"The static peak is {peaks}. Each level is a share of it, applied as a force."]
    section = Section("Lives", tables=[curve.table()], pictures=[picture])
    write_document(folder / REPORT, f"S–N curve: {title(example)}", lead, curve.warnings, [section])
