import signal
import subprocess

import pytest
from support import case, cli, command, summary

from puck_pf.studies.paper.coupons import griffith_force
from puck_pf.studies.paper.findings import Findings, compare, reference
from puck_pf.studies.paper.programme import STUDIES, run_paper


def assert_regression_holds(outcomes):
    for name, outcome in outcomes.items():
        assert outcome.failures == [], name
        tolerances = str(reference()[name]).count("'within'")
        assert sum(row.holds is True for row in outcome.comparisons) == tolerances


def test_one_element_against_the_paper_s_tables(tmp_path):
    outcomes = run_paper(tmp_path, ["D1", "d2", "D2b"], jobs=1)
    assert_regression_holds(outcomes)
    assert len(outcomes["D1"].mechanisms) == 2
    assert "not reached,11225" in (tmp_path / "tables" / "D2b.csv").read_text()


def test_a_value_outside_its_tolerance_fails():
    known = {
        name: dict.fromkeys(entry, 1.0)
        for name, entry in reference()["D2b"].items()
        if name != "source"
    }
    assert {row.holds for row in compare("D2b", Findings(known), checked=True)} == {False, None}
    with pytest.raises(KeyError, match="not computed"):
        compare("D2b", Findings(), checked=True)


def test_griffith_s_load_of_the_slit():
    assert griffith_force(case("cnt", 90)) == pytest.approx(458, rel=0.01)


@pytest.mark.slow
def test_an_interrupted_programme_goes_on(tmp_path):
    arguments = ("paper", "D6b", "--quick", "-j", 1, "-o", tmp_path)
    with subprocess.Popen(command(*arguments), stdout=subprocess.PIPE, text=True) as process:
        finished = process.stdout.readline().split()[1]
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    done = cli(*arguments, "--check")
    assert finished not in done.stdout
    assert "quick programme" in (tmp_path / "report.html").read_text()
    assert "mean 'D6b'" in cli("paper", "D6bb", "-o", tmp_path, status=2).stderr


@pytest.mark.slow
def test_full_size_coupons_against_the_paper_and_our_pinned_values(tmp_path):
    outcomes = run_paper(tmp_path, ["D3", "D4", "D5", "D6", "D6b", "D7", "S1"])
    assert_regression_holds(outcomes)
    assert all(outcome.mechanisms for outcome in outcomes.values())


@pytest.mark.slow
def test_the_literal_peak_of_cnt90():
    entry = reference()["convergence"]["CNT90, literal, h = 0.25"]["peak force, N"]
    peak = summary(case("cnt", 90, changes={"model.formulation": "literal"})).peak_force
    assert peak == pytest.approx(entry["ours"], rel=entry["within"] / 100)


@pytest.mark.slow
def test_the_quick_programme_has_every_study(tmp_path):
    cli("paper", "--quick", "-o", tmp_path)
    assert {path.stem for path in (tmp_path / "tables").iterdir()} == set(STUDIES)
    assert (tmp_path / "report.html").read_text().count("data:image/png") >= len(STUDIES)
