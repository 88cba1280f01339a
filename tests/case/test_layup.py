import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import case

from puck_pf import InputError
from puck_pf.case.layup import parse_layup


def angles(layup):
    return [angle for angle, count in parse_layup(layup) for _ in range(count)]


@pytest.mark.parametrize(
    ("layup", "expected"),
    [
        ("[0/45/90/-45]2s", [0, 45, 90, -45] * 2 + [-45, 90, 45, 0] * 2),
        ("[±45]S", [45, -45, -45, 45]),
        ("[+-45/0_2]T", [45, -45, 0, 0]),
        ("[+/-30/∓60]", [30, -30, -60, 60]),
        ("[±45_2]", [45, -45, 45, -45]),
        ("(0/90)2", [0, 90, 0, 90]),
        ("[(0/90)_2/45]_s", [0, 90, 0, 90, 45, 45, 90, 0, 90, 0]),
        ("[0, 45, −45]", [0, 45, -45]),
        ("0/22.5", [0, 22.5]),
        (" [ 0° / 90₂ ]_{2s} ", [0, 90, 90, 0, 90, 90, 90, 90, 0, 90, 90, 0]),
        ("[90]4", [90] * 4),
    ],
)
def test_notation(layup, expected):
    assert angles(layup) == expected


@pytest.mark.parametrize(
    "layup",
    ["[02/90]s", "[0/902]", "[0/22,5]", "0/90s", "[0 90]", "[0/90]s2", "[0//90]", "[0/90", "[]", "",
     "[0/90]0", "[0/90̄]s", "[0/90)", "[(0/90)999999]999999"],
)  # fmt: skip
def test_what_is_ambiguous_or_wrong_is_refused(layup):
    with pytest.raises(InputError, match=r"specimen\.layup"):
        case("oht", layup)


@given(st.lists(st.tuples(st.integers(-90, 90), st.integers(1, 4)), min_size=1), st.integers(1, 3))
def test_any_written_layup_reads_back(runs, repeats):
    half = [angle for angle, count in runs for _ in range(count)] * repeats
    assert angles(f"[{'/'.join(f'{a}_{n}' for a, n in runs)}]{repeats}s") == half + half[::-1]


@given(st.text("[]()/,_±+-0459sT. ", max_size=14))
def test_any_text_gives_plies_or_a_message(text):
    with contextlib.suppress(ValueError):
        assert all(abs(angle) <= 180 and count > 0 for angle, count in parse_layup(text))


def test_equal_directions_share_a_ply():
    assert case("oht", [0, 90, -90, 180, 45]).specimen.plies == [(0, 0.25), (90, 0.25), (45, 0.125)]


def test_thickness_must_agree_and_limits_can_be_raised():
    with pytest.raises(InputError, match="contradicts"):
        case("oht", "[0/90]s", thickness=1)
    with pytest.raises(InputError, match=r"limits\.plies"):
        case("oht", "[0_99999999999]")
    raised = case("oht", "[0]", changes={"specimen.layup": "[0/90]600", "limits.plies": 2000})
    assert raised.specimen.ply_count == 1200
