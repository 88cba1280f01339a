import numpy as np
import pytest
import ufl
from hypothesis import given
from hypothesis import strategies as st
from support import CARD, compliance

from puck_pf.forms.elasticity import energy_density
from puck_pf.forms.paper import ply_degradation

Q = np.linalg.inv(compliance())


def energy(strain, phi_f, phi_if):
    return float(
        energy_density(
            ufl.as_vector(strain), ply_degradation(phi_f, phi_if), ufl.as_matrix(Q.tolist())
        )(())
    )


@pytest.mark.parametrize(("phi_f", "phi_if"), [(0, 0), (0.5, 0.2), (0.2, 0.5)])
def test_each_term_stands_under_its_own_degradation(phi_f, phi_if):
    g_f, g_if = (1 - phi_f) ** 2, (1 - phi_if) ** 2
    mixed = min(g_f, g_if) * (Q[0, 1] * 1 * 4 + CARD.G12 * 3**2 / 2)
    expected = g_f * Q[0, 0] / 2 + g_if * Q[1, 1] * 4**2 / 2 + mixed
    assert energy([1.0, 4.0, 3.0], phi_f, phi_if) == pytest.approx(expected, rel=1e-4)


@given(st.floats(0, 1), st.floats(0, 1), st.floats(-100, 100))
def test_the_energy_is_positive_at_any_damage(phi_f, phi_if, eps_1):
    assert energy([eps_1, 1.0, 0.0], phi_f, phi_if) > 0
    assert energy([eps_1, 1.0, 0.0], 1.0, 0.0) > 0  # indefinite with Q12 under g_if
