"""Reading the solver's accepted state as rows and fields. All of it is collective."""

from typing import Any

import numpy as np

from puck_pf.case.material import CHANNELS
from puck_pf.physics import Floats
from puck_pf.results.fields import Fields, Piece, ply_field
from puck_pf.results.history import State, work_until
from puck_pf.solver.channel import Channel, Reading
from puck_pf.solver.staggered import StaggeredSolver
from puck_pf.stepping.stepper import Stepper


def state(stepper: Stepper, readings: dict[Channel, Reading], before: State | None) -> State:
    """The row of the history that follows the row `before`."""
    solver, progress = stepper.solver, stepper.progress
    figures: dict[str, Any] = {}
    for kind in CHANNELS:
        own = [readings[ply.channels[kind]] for ply in solver.plies]
        figures[f"max_phi_{kind}"] = max(reading.damage for reading in own)
        figures[f"min_chi_{kind}"] = min(reading.chi for reading in own)
        figures[f"max_kappa_{kind}"] = max(reading.kappa for reading in own)
        figures[f"dissipated_energy_{kind}"] = sum(reading.dissipated for reading in own)
    lengths = [sum(readings[c].extent for c in ply.channels.values()) for ply in solver.plies]
    U, force = float(progress.displacement), float(stepper.force)
    return State(
        step=progress.step + 1,
        increment=progress.increment,
        cycle=float(progress.cycle),
        displacement=U,
        force=force,
        stiffness=solver.stiffness,
        passes=solver.work.passes,
        crack_length=max(0.0, *lengths),
        stored_energy=force * U / 2,
        external_work=work_until(U, force, before),
        **figures,
    )


def plies(solver: StaggeredSolver) -> list[dict[str, Any]]:
    """The summary's entry for each lamina."""
    readings = solver.readings()
    return [
        {"angle": ply.lamina.angle, "thickness": float(ply.lamina.thickness.max())}
        | {f"max_phi_{kind}": readings[channel].damage for kind, channel in ply.channels.items()}
        for ply in solver.plies
    ]


def piece(stepper: Stepper, r: float | None) -> Piece:
    """This rank's fields. `r` is that of the present cycle, if there is one."""
    solver, U = stepper.solver, stepper.progress.displacement
    domain, u, is_laminate = solver.domain, solver.displacement.u, len(solver.plies) > 1
    nodal: dict[str, Floats] = {"displacement": U * u.x.array.reshape(-1, 2)}
    cellwise: dict[str, Floats] = {}
    for kind in CHANNELS:
        nodal[f"phi_{kind}"] = np.max([ply.channels[kind].phi.x.array for ply in solver.plies], 0)

    for ply in solver.plies:
        stress, name = U * ply.degraded_stress(u), ply.lamina.name
        own = dict(zip(("sigma_1", "sigma_2", "tau_12"), stress.T, strict=True))
        for kind, channel in ply.channels.items():
            cells = channel.cells
            if is_laminate:
                nodal[ply_field(f"phi_{kind}", name)] = channel.phi.x.array.copy()
            own[f"effort_{kind}"] = cells.effort(U)
            own[f"driver_{kind}"] = np.zeros(len(stress))
            if r is not None:
                own[f"driver_{kind}"] = cells.driver(U / cells.shielding(U, max(0.0, -r)), r)
            own[f"chi_{kind}"] = cells.chi
            own[f"kappa_{kind}"] = cells.trial.kappa
            own[f"latch_{kind}"] = cells.trial.latch.astype(float)
            own[f"history_{kind}"] = cells.trial.history
        cellwise |= {ply_field(k, name) if is_laminate else k: v.copy() for k, v in own.items()}
    return Piece(Fields(domain.local, nodal, cellwise), domain.node_ids, domain.cell_ids)
