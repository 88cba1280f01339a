import sys

import numpy as np
import pytest
from PIL import Image
from support import case, fatigue, plain, small, static

import puck_pf
from puck_pf.report.document import Table
from puck_pf.report.narrative import story

REPORT = {"output.report": True}


def test_the_report_tells_and_shows_the_crack(tmp_path):
    changes = REPORT | {"title": "<script>alert(1)</script> $x"}
    result = puck_pf.run(small("oht", 90, fatigue(force=230), changes=changes), tmp_path)
    page = (tmp_path / "report.html").read_text()
    for words in (
        f"failed after {result.summary.cycles_to_failure:,} cycles",
        "inter-fibre fracture",
        "demonstration",
    ):
        assert words in page
    assert "<script>" not in page
    assert page.count('src="data:image/png') == page.count("src=") == 4
    assert not any("could not" in warning for warning in result.summary.warnings)  # PyVista drew

    def dark_red(name):
        red, green, _ = np.asarray(Image.open(tmp_path / name).convert("RGB"))[:-80].T
        return np.mean((red > 100) & (green < 60))

    assert dark_red("phi_inter_fibre.png") > 0.02
    assert dark_red("phi_fibre.png") == 0


def test_each_ply_has_its_pictures_and_a_crash_of_pyvista_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/bin/false")
    result = puck_pf.run(plain("[0/-45]s", changes=REPORT), tmp_path)
    assert "PyVista could not draw" in result.summary.warnings[-1]
    assert (tmp_path / "phi_inter_fibre_ply-45.png").exists()
    assert "First-ply failure" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([static()], "broke, at a peak of 124.6 N"),
        ([static(force=-1e4)], "broke in compression"),
        ([static(force=50.0)], "did not fail"),
        ([fatigue(100, force=50.0)], "survived 100 cycles"),
        ([fatigue(force=500.0)], "before the first cycle. It carried 124.6 N"),
        ([fatigue(100, force=50.0), static()], "in step 2 of 2 after 100 cycles"),
    ],
)
def test_plain_words(steps, words):
    assert words in story(puck_pf.run(plain(90, *steps)))[0]


@pytest.mark.parametrize("coupon", [case("element", 0), plain("[0/90]s")])
def test_fibres_that_shed_the_load_are_named_whatever_their_phi(coupon):
    assert "mechanism is fibre fracture" in story(puck_pf.run(coupon))[1]


def test_text_stays_text_in_a_csv(tmp_path):
    Table(("name", "value"), [('=SUM(A1),"x"', -1.5), ("ok", None)]).write_csv(tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == 'name,value\n"\'=SUM(A1),""x""",-1.5\nok,\n'
