"""A study whose runs ended as a pin began to crush its hole calls no load a strength."""

from types import SimpleNamespace

from puck_pf.studies.crushing import tell_of_crushing
from puck_pf.studies.findings import Chapter, Findings


def test_the_part_s_strength_is_renamed_and_the_card_s_are_not():
    words = "Strength: the strength follows the shear strength, and material.interface.strength."
    findings = Findings(None, "Allowable strength", [], [Chapter("Influences", [words])], [])
    crushed = SimpleNamespace(summary=SimpleNamespace(failure="load_drop", joint_mode="bearing"))
    tell_of_crushing(findings, {"nominal": crushed})
    assert findings.title.startswith("Allowable crushing load")
    assert findings.chapters[0].paragraphs == [
        "Crushing load: the crushing load follows the shear strength, and material.interface.strength."
    ]
