import numpy as np

from puck_pf.solver.pacing import STALLED, Pacing


class Counting:
    slack, ratchets = 1, 0

    def ratchet(self):
        self.ratchets += 1


def ratchets(stiffnesses):
    pacing = Pacing(None, [channel := Counting()], 1.0, "hurry", is_quick=False)
    for stiffness in stiffnesses:
        pacing.go_on(stiffness, 0.1)
    return channel.ratchets


def test_damage_is_kept_from_healing_only_once_the_passes_go_round_in_circles():
    assert ratchets(np.linspace(1, 0.9, 100)[1:]) == 0
    assert ratchets([0.99, 0.995] * 50) == 100 - STALLED
