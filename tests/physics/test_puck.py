import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CARD, efforts, plain

from puck_pf import Material
from puck_pf.physics.puck import fibre_effort, inter_fibre_effort

OTHER = Material.from_card("IM7-8552", R1t=2000, R1c=1650, R2t=70, R2c=240, R12=105)
stresses = st.tuples(*[st.integers(-3000, 3000).map(lambda n: n / 10)] * 3).map(np.array)


@pytest.mark.parametrize(
    ("stress", "fibre", "between"),
    [
        ((1500, 50, 10), 0.75, 0.72),
        ((459.62, 40.379, -75.367), 0.23, 0.98),
        ((-346.03, 83.995, 0), 0.21, 1.20),
        ((0, 0, -52.5), 0, 0.5),
        ((0, -240, 0), 0, 1),
        ((0, 0, 0), 0, 0),
    ],
)
def test_known_efforts(stress, fibre, between):
    stress = np.array(stress, float)
    assert fibre_effort(stress, OTHER) == pytest.approx(fibre, abs=0.005)
    assert inter_fibre_effort(stress, OTHER) == pytest.approx(between, abs=0.005)


@given(stresses)
def test_every_mode_against_a_scalar_implementation(stress):
    ours = fibre_effort(stress, CARD), inter_fibre_effort(stress, CARD)
    assert ours == pytest.approx(efforts(stress))


@given(stresses)
def test_effort_is_proportional_and_blind_to_sigma_1_and_the_sign_of_shear(stress):
    effort = inter_fibre_effort(stress, CARD)
    assert inter_fibre_effort(4 * stress * [-7, 1, -1], CARD) == pytest.approx(4 * effort)


def test_modes_a_and_b_meet_in_pure_shear():
    sides = inter_fibre_effort(np.array([[0, 1e-9, 50], [0, -1e-9, 50]]), CARD)
    assert sides == pytest.approx(50 / 92.3)


@given(st.floats(60, 400), st.floats(30, 150), st.floats(0, 0.6), st.floats(0, 0.9))
def test_the_envelope_is_continuous_for_any_constants(R2c, R12, p21c, p22c):
    card = Material.from_card("IM7-8552", R2c=R2c, R12=R12, p21c=p21c, p22c=p22c)
    turn = np.linspace(0, np.pi, 20_001)
    effort = inter_fibre_effort(np.column_stack([0 * turn, np.cos(turn), np.sin(turn)]), card)
    assert np.abs(np.diff(np.log(effort))).max() < 2e-3
    assert 1 / effort[[0, 10_000, -1]] == pytest.approx([card.R2t, R12, R2c])


def test_p22c_follows_puck_s_coupling_unless_it_is_given():
    coupon = plain(90, changes={"material.card": "IM7-977-3"})
    for card in (coupon.material, coupon.with_changes({"material.R2c": 200}).material):
        RA = card.R2c / (2 * (1 + card.p22c))
        assert card.p22c / RA == pytest.approx(card.p21c / card.R12)
        tau = 2 * (1 + card.p22c) * card.R12 * np.sqrt(0.8 - 0.8**2)  # on his ellipse of mode C
        assert inter_fibre_effort(np.array([0, -0.8 * card.R2c, tau]), card) == pytest.approx(1)
    assert plain(90).with_changes({"material.R2c": 300}).material.p22c == 0.25
