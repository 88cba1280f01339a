import numpy as np
import pytest
from support import CARD

from puck_pf import Material
from puck_pf.physics.loading import Cycles
from puck_pf.physics.paper import PaperCells


def cells(card=CARD):
    """At U = 1, inter-fibre efforts of 1 and 0.5, and energies of 62.3 and 31.15."""
    state = PaperCells("inter_fibre", card, 2, signed_reversal=True)
    state.set_unit_response(np.array([[0, 2.0, 0]] * 2), np.array([[0, 62.3, 0], [0, 31.15, 0]]))
    return state


def test_a_latch_stays_open_but_history_forgets_earlier_passes():
    state = cells()
    state.load(1.5, 0)
    state.load(0.5, 0)
    assert state.trial.latch.tolist() == [True, False]
    assert state.trial.history == pytest.approx([62.3 / 4, 0])


def test_history_keeps_its_accepted_value_and_takes_zeta():
    state = cells(Material.from_card("IM7-8552", inter_fibre={"zeta": 3}))
    state.load(1 - 1e-10, 0)
    state.accept()
    state.load(0.1, 0)
    assert state.trial.history == pytest.approx([3 * 62.3, 0])


def test_the_latch_sees_the_other_extreme_and_history_does_not():
    state = cells()
    state.load(-2.5, 0.5)
    assert state.trial.latch.tolist() == [True, False]
    assert state.trial.history[0] == pytest.approx(2.5**2 * 62.3)


def test_revert_restores_everything():
    state = cells()
    state.accumulate(np.ones(2), 100)
    state.load(0.9, 0)
    assert state.trial.latch.all()
    state.revert()
    assert not np.any(state.trial)
    assert state.chi.tolist() == [1, 1]


def test_mixed_cycles_give_the_mean_of_their_rates():
    state = cells()
    mixed = Cycles(np.array([0.5, -2.0, 0.5]), np.array([0.1, -0.25, 0.1]), np.array([1.0, 1, 2]))
    each = [state.rate(mixed[i : i + 1], U) for i, U in enumerate((0.25, -1.0))]
    assert state.rate(mixed, -1.0) == pytest.approx(0.75 * each[0] + 0.25 * each[1])
    assert mixed.envelope("force") == ("force", -2.0, 0.25)
