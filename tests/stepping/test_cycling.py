import numpy as np
import pytest
from support import (
    CARD,
    case,
    fatigue,
    first_latch,
    kappa_at,
    kappa_rate,
    plain,
    small,
    static,
    summary,
)

import puck_pf


@pytest.mark.parametrize(
    ("angle", "stress", "R", "r"),
    [
        (90, 35, 0.1, 0.1), (90, 40, 0.5, 0.5), (90, 30, -1, -1), (90, -30, -1, -1),
        (90, -120, 10, 0.1), (90, -110, -np.inf, 0), (90, -90, -2, -0.5), (45, 60, 0, 0),
        (-15, 150, -0.5, -0.5), (0, 1700, 0.1, 0.1), (0, -1100, np.inf, 0),
    ],
)  # fmt: skip
@pytest.mark.parametrize("beta", [0, 0.35])
def test_a_plain_coupon_has_its_closed_form_life(angle, stress, R, r, beta):
    changes = {f"material.{name}.beta_mean": beta for name in ("fibre", "inter_fibre")}
    coupon = plain(angle, fatigue(force=2.0 * stress, R=R), changes=changes)
    result, life = summary(coupon), first_latch(angle, stress, r, coupon.material)
    assert result.cycles_to_first_latch == pytest.approx(life + 0.5, abs=0.5 + 1e-5 * life)
    assert result.cycles_to_failure == pytest.approx(life, rel=5e-3)


def test_below_the_brittle_bound_the_closed_form_is_only_a_lower_bound():
    result = summary(plain(0, fatigue(force=-2 * 800.0, R=10)))
    assert result.cycles_to_first_latch == pytest.approx(first_latch(0, -800, 0.1), rel=1e-4)
    assert result.cycles_to_failure > 1.2 * result.cycles_to_first_latch


def test_the_literal_rule_does_less_damage_under_reversal():
    literal = {"model.formulation": "literal"}
    life = summary(plain(90, fatigue(force=60.0, R=-1), changes=literal)).cycles_to_failure
    expected = kappa_at(30 / 62.3) / kappa_rate(30 / 62.3, 30 / 200, CARD.inter_fibre)
    assert life == np.ceil(expected)


def test_a_run_out_below_the_threshold_needs_no_solve():
    result = puck_pf.run(small("oht", 90, fatigue(10**9, force=10.0)))
    assert (result.summary.status, result.summary.cycles) == ("runout", 10**9)
    assert (result.summary.passes, len(result.history)) == (1, 2)


def test_fixed_blocks_end_with_the_step():
    result = puck_pf.run(plain(90, fatigue(110, force=60.0), changes={"solver.cycle_block": 25}))
    assert result.history["cycle"].tolist() == [0, 25, 50, 75, 100, 110]


@pytest.mark.parametrize("level", [{"force": 500}, {"displacement": 0.2}])
def test_breaking_in_the_preload_is_no_run_out(level):
    result = summary(small("oht", 90, fatigue(**level)))
    assert (result.status, result.cycles_to_failure, result.cycles_to_onset) == ("failed", 0, 0)
    assert result.peak_force is None


def test_the_other_extreme_can_break_it_in_a_later_ramp():
    result = summary(plain(90, fatigue(10, force=-200.0, R=10), fatigue(force=-150.0, R=-1)))
    assert (result.status, result.cycles_to_failure) == ("failed", 10)


def test_a_level_that_is_not_subcritical_is_warned_of():
    result = summary(small("cnt", 0, fatigue(10, displacement=0.07)))
    assert (result.status, result.cycles_to_onset) == ("runout", 0)
    assert sum("not subcritical" in warning for warning in result.warnings) == 1


def test_cnt90_against_an_independent_implementation():
    result = summary(case("cnt", 90, fatigue(force=500), h=0.5))
    assert result.cycles_to_failure == pytest.approx(6510, rel=0.015)


def test_a_tighter_tolerance_comes_closer_to_single_cycles():
    coupon = small("oht", 90, fatigue(force=270))
    exact = summary(coupon.with_changes({"solver.cycle_block": 1}))
    tight, loose = (
        summary(coupon.with_changes({"solver.step_tolerance": t})) for t in (5e-4, 0.03)
    )
    errors = [abs(run.cycles_to_failure / exact.cycles_to_failure - 1) for run in (tight, loose)]
    assert errors[0] < 0.004 < errors[1]
    assert tight.cycles_to_onset == pytest.approx(exact.cycles_to_onset, abs=2)


def test_splitting_a_step_changes_nothing():
    whole = summary(small("oht", 90, fatigue(force=230)))
    first = int(0.9 * whole.cycles_to_failure)
    split = summary(small("oht", 90, fatigue(first, force=230), fatigue(force=230)))
    assert split.cycles_to_failure == pytest.approx(whole.cycles_to_failure, rel=0.01)


def test_the_stiffness_that_counts_as_failure_is_a_key():
    def life(ratio):
        return summary(
            plain("[0/90_8]s", fatigue(10**5, force=400.0, failure_stiffness_ratio=ratio))
        )

    strict, lenient = life(0.9), life(0.5)
    assert (strict.status, strict.failure, lenient.status) == ("failed", "stiffness_loss", "runout")
    assert 0.5 < lenient.stiffness_ratio < 0.9


def rate(stress):
    return kappa_rate(stress / 62.3, 0.1 * stress / 62.3, CARD.inter_fibre)


@pytest.mark.parametrize(("first", "count", "second"), [(45, 800, 30), (30, 3000, 45)])
@pytest.mark.parametrize("as_spectrum", [False, True])
def test_two_blocks_in_both_orders(first, count, second, as_spectrum, tmp_path):
    steps = [fatigue(count, force=2.0 * first), fatigue(force=2.0 * second)]
    if as_spectrum:
        (tmp_path / "b.csv").write_text(f"level,R,cycles\n{first},0.1,{count}\n{second},0.1,1e8\n")
        steps = [{"kind": "spectrum", "file": tmp_path / "b.csv", "scale": 2}]
    expected = count + (kappa_at(second / 62.3) - count * rate(first)) / rate(second)
    assert summary(plain(90, *steps)).cycles_to_failure == np.ceil(expected)


@pytest.mark.parametrize("order", [1, -1])
def test_residual_strength_after_two_blocks(order):
    blocks = [fatigue(500, force=80.0), fatigue(2000, force=50.0)][::order]
    result = summary(plain(90, *blocks, static()))
    chi = (2 / (1 + 500 * rate(40) + 2000 * rate(25))) ** 0.45
    assert result.peak_force == pytest.approx(2 * 62.3 * chi, rel=1e-4)
    assert (result.cycles, result.cycles_to_failure) == (2500, None)


def test_a_higher_block_can_break_it_on_the_way_up():
    result = summary(plain(90, fatigue(9000, force=60.0), fatigue(force=110.0)))
    assert (result.cycles_to_failure, result.failure) == (9000, "load_drop")


def stepped_life(blocks):
    """Cycle by cycle, for (stress, count) at R = 0.1, repeated without end."""
    kappa = cycles = 0
    while True:
        for stress, count in blocks:
            left = max(kappa_at(stress / 62.3) - kappa, 0) / rate(stress)
            if left <= count:
                return cycles + left
            kappa, cycles = kappa + count * rate(stress), cycles + count


@pytest.mark.parametrize(
    "blocks", [[(20, 3000), (40, 100)], [(40, 100), (20, 3000)], [(10, 90), (15, 9), (18, 1)]]
)
def test_repeats_are_jumped_over(blocks, tmp_path):
    (tmp_path / "b.csv").write_text(
        "level,R,cycles\n" + "".join(f"{s},0.1,{n}\n" for s, n in blocks)
    )
    step = {"kind": "spectrum", "file": tmp_path / "b.csv", "scale": 2, "repeats": 10**7}
    result = puck_pf.run(plain(90, step))
    assert result.summary.cycles_to_failure == pytest.approx(stepped_life(blocks), rel=2e-3)
    assert len(result.history) < 20


def test_a_counted_history_of_one_amplitude_is_a_fatigue_step(tmp_path):
    (tmp_path / "h.csv").write_text("23\n230\n23\n100\n230\n")
    step = {"kind": "spectrum", "file": tmp_path / "h.csv", "repeats": 10**6}
    counted, steady = summary(small("oht", 90, step)), summary(small("oht", 90, fatigue(force=230)))
    assert counted.cycles_to_failure == pytest.approx(steady.cycles_to_failure, rel=1e-3)


@pytest.mark.parametrize("repeats", [1, 5])
@pytest.mark.parametrize("blocks", [[(25, 3000), (45, 4000)], [(30, 500), (70, 1)]])
def test_a_counted_history_that_ends_a_life_in_its_first_repeat(blocks, repeats, tmp_path):
    (tmp_path / "h.csv").write_text("".join(f"{s / 10}\n{s}\n" * n for s, n in blocks) + "2.5\n")
    step = {"kind": "spectrum", "file": tmp_path / "h.csv", "scale": 2, "repeats": repeats}
    life = 500 if blocks[1][0] > 62.3 else stepped_life(blocks)
    assert summary(plain(90, step)).cycles_to_failure == pytest.approx(life, rel=0.01)


def test_a_notched_spectrum_matches_its_blocks_as_steps(tmp_path):
    (tmp_path / "b.csv").write_text("level,R,cycles\n170,0.1,30\n-200,-1,2\n240,0.1,8\n")
    spectrum = summary(
        small("oht", 90, {"kind": "spectrum", "file": tmp_path / "b.csv", "repeats": 999})
    )
    blocks = [fatigue(30, force=170), fatigue(2, force=-200, R=-1), fatigue(8, force=240)]
    stepped = summary(small("oht", 90, *blocks * 200))
    assert spectrum.status == stepped.status == "failed"
    assert spectrum.cycles_to_failure == pytest.approx(stepped.cycles_to_failure, rel=0.02)


def test_later_steps_keep_the_first_ramp_s_stiffness_as_their_reference():
    steps = [fatigue(3000, displacement=0.04, failure_stiffness_ratio=0.01)] * 2
    result = puck_pf.run(small("cnt", 0, *steps))
    stiffness = result.history["stiffness"]
    began = stiffness[result.history["cycle"] == 0][-1]
    assert stiffness[result.history["step"] == 1][-1] < 0.98 * began
    assert result.summary.stiffness_ratio == pytest.approx(stiffness[-1] / began)


@pytest.mark.parametrize(
    ("step", "key", "fine", "coarse"),
    [(fatigue(force=80.0), "cycle_block", 25, 5000), (static(), "load_increment", 5e-4, 0.01)],
)
def test_a_failure_inside_a_long_fixed_step_is_warned_of(step, key, fine, coarse):
    runs = (summary(plain(90, step, changes={f"solver.{key}": size})) for size in (fine, coarse))
    assert [any(key in warning for warning in run.warnings) for run in runs] == [False, True]
