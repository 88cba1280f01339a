"""Reading the solver's accepted state as rows and fields."""

import numpy as np

from puck_pf.case.material import CHANNELS
from puck_pf.physics import Floats
from puck_pf.results.fields import Fields, Piece, ply_field
from puck_pf.results.history import State
from puck_pf.stepping.stepper import Stepper


def state(stepper: Stepper) -> State:
    """The row of the history. Collective."""
    solver, progress = stepper.solver, stepper.progress
    extremes = np.array(
        [
            [
                (f.phi.x.array.max(initial=0), -c.chi.min(initial=1), c.trial.kappa.max(initial=0))
                for c, f in (ply.channels[name] for name in CHANNELS)
            ]
            for ply in solver.plies
        ]
    ).max(axis=0)
    extremes = np.max(solver.domain.comm.allgather(extremes), axis=0)
    (phi_f, chi_f, kappa_f), (phi_if, chi_if, kappa_if) = np.abs(extremes).tolist()
    return State(
        step=progress.step + 1,
        increment=progress.increment,
        cycle=float(progress.cycle),
        displacement=float(progress.displacement),
        force=float(stepper.force),
        stiffness=solver.stiffness,
        max_phi_fibre=phi_f,
        max_phi_inter_fibre=phi_if,
        min_chi_fibre=chi_f,
        min_chi_inter_fibre=chi_if,
        max_kappa_fibre=kappa_f,
        max_kappa_inter_fibre=kappa_if,
        passes=solver.work.passes,
    )


def piece(stepper: Stepper, r: float | None) -> Piece:
    """This rank's fields. `r` is that of the present cycle, if there is one."""
    solver, U = stepper.solver, stepper.progress.displacement
    domain, u, plies = solver.domain, solver.displacement.u, stepper.case.specimen.plies
    nodal: dict[str, Floats] = {"displacement": U * u.x.array.reshape(-1, 2)}
    cellwise: dict[str, Floats] = {}
    for name in CHANNELS:
        nodal[f"phi_{name}"] = np.max([p.channels[name].field.phi.x.array for p in solver.plies], 0)

    for (angle, _), ply in zip(plies, solver.plies, strict=True):
        stress = U * ply.degraded_stress(u)
        own = dict(zip(("sigma_1", "sigma_2", "tau_12"), stress.T, strict=True))
        for name, (cells, field) in ply.channels.items():
            if len(plies) > 1:
                nodal[ply_field(f"phi_{name}", angle)] = field.phi.x.array.copy()
            own[f"effort_{name}"] = cells.effort(U)
            own[f"driver_{name}"] = np.zeros(len(stress)) if r is None else cells.driver(U, r)
            own[f"chi_{name}"] = cells.chi
            own[f"kappa_{name}"] = cells.trial.kappa
            own[f"latch_{name}"] = cells.trial.latch.astype(float)
            own[f"history_{name}"] = cells.trial.history
        cellwise |= {ply_field(k, angle) if len(plies) > 1 else k: v.copy() for k, v in own.items()}
    return Piece(Fields(domain.local, nodal, cellwise), domain.node_ids, domain.cell_ids)
