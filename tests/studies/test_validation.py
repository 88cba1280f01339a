import pytest
from support import cli

from puck_pf.studies.validation.programme import run_validation


@pytest.mark.slow
def test_the_closed_forms_are_met_and_reported(tmp_path):
    printed = cli("validate", "closed-forms", "--quick", "--check", "-j", 1, "-o", tmp_path).stdout
    assert "shear-lag length" in printed
    assert "Closed forms" in (tmp_path / "report.html").read_text()
    assert len((tmp_path / "tables/closed-forms-1.csv").read_text().splitlines()) == 5


def test_an_unknown_study_is_refused(tmp_path):
    assert (
        "Did you mean 'open-holes'" in cli("validate", "open-hole", "-o", tmp_path, status=2).stderr
    )


@pytest.mark.slow
def test_the_quick_programme_shows_the_trends(tmp_path):
    found = run_validation(
        tmp_path, ["thick-blocks", "hole-sizes", "angle-plies"], quick=True, jobs=1
    )
    assert [words for findings in found.values() for words in findings.missed] == []
    assert len(found["thick-blocks"].targets) == 2
