import numpy as np
import pytest
from support import cli, fatigue, first_latch, plain, summary

import puck_pf

TRUE = {"C": 0.02, "p": 2.2, "F_th": 0.09, "beta_mean": 0.4}
TRUTH = puck_pf.Material.from_card("IM7-8552", R2t=50, R2c=150, inter_fibre=TRUE)
CYCLES = [(s, 0.1) for s in (14, 18, 24, 33)] + [
    (26, 0.5),
    (38, 0.5),
    (12, -1),
    (20, -1),
    (-60, 10),
    (-90, 10),
]


def table(path, cycles=CYCLES, scatter=0.0, each=1, stop=np.inf, extra=""):
    random, lines = (
        np.random.default_rng(3),
        ["stress,R,cycles,runout", "49,static", "51,static", "-150,static"],
    )
    for stress, R in cycles * each:
        life = first_latch(90, stress, R if abs(R) <= 1 else 1 / R, TRUTH) * 10 ** random.normal(
            0, scatter
        )
        lines.append(f"{stress},{R},{min(life, stop):.4f},{int(life > stop)}")
    path.write_text("\n".join(lines) + "\n" + extra)
    return path


def test_synthetic_lives_give_back_their_constants(tmp_path):
    found = puck_pf.calibrate(table(tmp_path / "t.csv"), "IM7-8552")
    assert {key: getattr(found.material.inter_fibre, key) for key in TRUE} == pytest.approx(
        TRUE, rel=1e-4
    )
    assert (found.material.R2t, found.material.R2c) == (50, 150)
    assert found.rms < 1e-5
    assert np.abs(found.left_out_errors).max() < 1e-3


def test_run_outs_are_censored_and_intervals_hold_the_truth(tmp_path):
    found = puck_pf.calibrate(table(tmp_path / "t.csv", scatter=0.2, each=12, stop=3e5), "IM7-8552")
    assert 15 < sum(test.runout for test in found.tests) < 60
    for key, (low, high) in found.fit.intervals.items():
        assert low < TRUE[key] < high, key
    more = puck_pf.calibrate(table(tmp_path / "u.csv", scatter=0.2, each=48, stop=3e5), "IM7-8552")
    assert np.ptp(more.fit.intervals["p"]) < 0.6 * np.ptp(found.fit.intervals["p"])
    assert found.fit.scatter == pytest.approx(0.2, rel=0.2)


def test_an_early_run_out_says_nothing_and_a_late_one_lengthens_the_life(tmp_path):
    def life(extra):
        path = table(tmp_path / "t.csv", CYCLES[:4], scatter=0.1, each=3, extra=extra)
        return first_latch(90, 18, 0.1, puck_pf.calibrate(path, "IM7-8552").material)

    assert life("18,0.1,10,1") == pytest.approx(life(""), rel=1e-3)
    assert life("18,0.1,1e8,1") > 1.3 * life("")


@pytest.mark.parametrize(
    ("levels", "fitted"), [(1, {"C"}), (2, {"C", "p"}), (4, {"C", "p", "F_th"})]
)
def test_only_what_the_data_determine_is_fitted(tmp_path, levels, fitted):
    found = puck_pf.calibrate(table(tmp_path / "t.csv", CYCLES[:levels], 0.05, 3), "IM7-8552")
    assert set(found.fit.intervals) == fitted
    assert set(found.fit.held) == {*TRUE, "a", "kappa_T"} - fitted
    assert found.material.inter_fibre.beta_mean == 0


def test_other_ratios_are_predicted(tmp_path):
    found = puck_pf.calibrate(table(tmp_path / "t.csv"), "IM7-8552", fit_R=[0.1, 0.5])
    assert found.uses.tolist() == ["fitted"] * 6 + ["predicted"] * 4
    assert "0.000 decades" in dict(found.lines())["error, predicting R = 10"]


def test_lives_above_the_strength_and_tough_coupons_are_told(tmp_path):
    tough = puck_pf.Material.from_card("IM7-8552", inter_fibre={"Gc": 1.0})
    found = puck_pf.calibrate(table(tmp_path / "t.csv", CYCLES[:4], extra="50,0.1,700,0"), tough)
    assert found.uses[-1] == "left out"
    assert "Line 9: 50 MPa is at or above" in found.warnings[0]
    assert "2 test(s) up to 18 MPa" in found.warnings[1]  # the bound is 0.383 of 50 MPa


def test_tests_of_the_other_channel_are_doubted(tmp_path):
    found = puck_pf.calibrate(table(tmp_path / "t.csv", CYCLES[:4]), "IM7-8552", "fibre", fit_R=0.1)
    assert any("R1t = 50 MPa" in warning for warning in found.warnings)


def test_a_card_from_a_data_sheet_can_be_cycled_once_one_channel_is_fitted(tmp_path):
    sheet = TRUTH.to_dict() | {
        "fibre": {"Gc": 100, "length": 1.5},
        "inter_fibre": {"Gc": 0.277, "length": 1},
    }
    found = puck_pf.calibrate(table(tmp_path / "t.csv"), puck_pf.Material.from_dict(sheet))
    assert "C = 0" in found.warnings[-1]
    result = summary(plain(90, fatigue(force=48.0), changes={"material": found.material.to_dict()}))
    assert result.cycles_to_failure == pytest.approx(first_latch(90, 24, 0.1, TRUTH), rel=1e-3)
    assert "fibre.C = 0" in result.warnings[0]


def test_the_written_card_gives_the_tests_lives_in_the_solver(tmp_path):
    arguments = (
        "calibrate",
        table(tmp_path / "t.csv"),
        "--card",
        "IM7-8552",
        "-o",
        tmp_path / "c.toml",
    )
    assert "95 % interval" in cli(*arguments, "--channel", "inter_fibre").stdout
    assert "exists" in cli(*arguments, status=2).stderr
    assert (tmp_path / "c-fit.png").stat().st_size > 10_000
    coupon = plain(90, fatigue(force=48.0), changes={"material.card": tmp_path / "c.toml"})
    result = summary(coupon)
    assert result.cycles_to_failure == pytest.approx(first_latch(90, 24, 0.1, TRUTH), rel=1e-3)
    assert "t.csv" in coupon.material.inter_fibre.fitted_to
    assert result.warnings == []
    along = summary(coupon.with_changes({"specimen.angle": 0, "step.force": 3000}))
    assert "constants of fibre are a demonstration" in along.warnings[0]
