import gc
import subprocess
import sys

import pytest
from support import BIN, fatigue, plain, small, summary, write

import puck_pf


def test_a_loop_can_be_left_and_entered_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coupon = small("oht", 90, fatigue(force=230))
    simulation = puck_pf.Simulation(coupon)
    for state in simulation:
        if state.max_phi_inter_fibre > 0.1:
            break
    assert simulation.result().summary.status == "interrupted"
    assert simulation.fields()["phi_inter_fibre"].max() == state.max_phi_inter_fibre
    assert next(iter(simulation)).increment == state.increment + 1
    list(simulation)
    assert simulation.result().summary.cycles_to_failure == summary(coupon).cycles_to_failure
    assert not list(tmp_path.iterdir())


def test_an_interrupt_inside_a_petsc_callback_keeps_the_last_state(monkeypatch):
    import signal

    from puck_pf.solver.linear.minimizer import Minimizer

    def precondition_with(self, P):
        self.snes.setJacobian(
            lambda *_: armed and signal.raise_signal(armed.pop()), self._problem.A, P
        )

    armed = []
    monkeypatch.setattr(Minimizer, "precondition_with", precondition_with)
    simulation = puck_pf.Simulation(small("oht", 90, fatigue(force=230)))
    with pytest.raises(KeyboardInterrupt):
        for state in simulation:
            armed += [signal.SIGINT] * (state.increment == 9)
    assert (
        simulation.result().summary.max_phi_inter_fibre
        == simulation.history[-1].max_phi_inter_fibre
    )
    list(simulation)
    assert simulation.result().summary.status == "failed"


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.slow
def test_many_runs_leak_neither_communicators_nor_memory(tmp_path, ranks):
    script = f"""
import resource, puck_pf
from mpi4py import MPI
case = puck_pf.Case.from_toml({str(write(small("cnt", 90), tmp_path / "a.toml"))!r})

def used():
    spare = []
    try:
        while True:
            spare.append(MPI.COMM_SELF.Dup())
    except MPI.Exception:
        for comm in spare:
            comm.Free()
    return -len(spare), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

marks = []
for _ in range(2):
    for _ in range(10):
        puck_pf.run(case)
    marks.append(used())
assert marks[1][0] == marks[0][0], marks
assert marks[1][1] - marks[0][1] < 6, marks
"""
    launcher = [BIN / "mpirun", "-n", str(ranks), sys.executable]
    done = subprocess.run([*launcher, "-c", script], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr


def test_a_dropped_run_leaves_no_matrix_behind():
    from petsc4py import PETSc

    def matrices():
        gc.collect()
        return sum(type(each) is PETSc.Mat and bool(each.handle) for each in gc.get_objects())

    before = matrices()
    puck_pf.run(small("cnt", 90))
    assert matrices() <= before


def test_a_path_for_a_case_and_a_ply_that_is_not_there_are_told():
    with pytest.raises(puck_pf.InputError, match="from_toml"):
        puck_pf.run("case.toml")
    result = puck_pf.run(plain(90))
    assert result.field("sigma_2", ply=-90) is result.field("sigma_2")
    with pytest.raises(puck_pf.InputError, match="only one is at 90"):
        result.field("sigma_2", ply=37)


def test_each_warning_is_also_a_notice_and_survives_a_resume(tmp_path):
    coupon = small("cnt", 0, fatigue(10, displacement=0.07))
    found = puck_pf.run(coupon, tmp_path).summary
    assert [notice["message"] for notice in found.notices] == found.warnings
    unsafe = {notice["code"]: notice["unsafe"] for notice in found.notices}
    assert (unsafe["paper_overrates_slit"], unsafe["not_subcritical"]) == (True, False)
    longer = puck_pf.run(coupon.with_changes({"step.cycles": 11}), tmp_path, resume=True)
    assert longer.summary.notices == puck_pf.load(tmp_path).summary.notices == found.notices
