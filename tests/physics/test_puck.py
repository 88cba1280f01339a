import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CARD, efforts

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


def test_modes_b_and_c_meet_only_for_coupled_inclinations():
    def step(card):
        corner = np.array(
            [0, -card.R2c / (2 + 2 * card.p22c), card.R12 * (1 + 2 * card.p22c) ** 0.5]
        )
        b, c = inter_fibre_effort(corner * [[1, 1 - 1e-9, 1], [1, 1 + 1e-9, 1]], card)
        assert c == pytest.approx(1)
        return abs(b - c)

    assert step(CARD) == pytest.approx(0.008, abs=0.001)
    assert step(Material.from_card("IM7-8552", p21c=0.25 * 92.3 / 80)) < 1e-8
