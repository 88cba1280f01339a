"""Reading the solver's accepted state as rows and fields. All of it is collective."""

import math
from collections import defaultdict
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
    bonds = [readings[interface] for interface in solver.interfaces]
    figures["max_delamination"] = max((reading.damage for reading in bonds), default=0.0)
    figures["delaminated_area"] = math.fsum(reading.extent for reading in bonds)
    figures["dissipated_energy_interface"] = math.fsum(reading.dissipated for reading in bonds)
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


def plies(solver: StaggeredSolver) -> dict[str, list[dict[str, Any]]]:
    """The summary's entries for each lamina, and for each interface."""
    readings = solver.readings()
    laminae = [
        {"angle": ply.lamina.angle, "thickness": float(ply.lamina.thickness.max())}
        | {f"max_phi_{kind}": readings[channel].damage for kind, channel in ply.channels.items()}
        | {"name": ply.lamina.name, "card": ply.lamina.material.name}
        | {"R2t": ply.lamina.material.R2t, "R12": ply.lamina.material.R12}
        for ply in solver.plies
    ]
    interfaces = [
        {"name": each.contact.name, "count": int(each.contact.times.max())}
        | {"max_delamination": readings[each].damage, "delaminated_area": readings[each].extent}
        for each in solver.interfaces
    ]
    return {"plies": laminae, "interfaces": interfaces}


def piece(stepper: Stepper, r: float | None) -> Piece:
    """This rank's fields. `r` is that of the present cycle, if there is one."""
    solver, U = stepper.solver, stepper.progress.displacement
    domain, is_named = solver.domain, len(solver.plies) > 1
    nodal = _displacements(solver, U)
    cellwise: dict[str, Floats] = {}
    for kind in CHANNELS:
        greatest = defaultdict(list)
        for ply in solver.plies:
            phi, names = ply.channels[kind].phi.x.array, {ply.lamina.angle, ply.lamina.name}
            named = {ply_field(f"phi_{kind}", name) for name in names if is_named}
            for key in (f"phi_{kind}", *sorted(named)):
                greatest[key].append(phi)
        nodal |= {key: np.max(fields, axis=0) for key, fields in greatest.items()}

    for ply in solver.plies:
        own = dict(zip(("sigma_1", "sigma_2", "tau_12"), U * ply.degraded_stress().T, strict=True))
        for channel in ply.channels.values():
            own |= _cell_state(channel, U, r)
        cellwise |= {ply_field(k, ply.lamina.name) if is_named else k: v for k, v in own.items()}
    if solver.interfaces:
        cellwise["delamination"] = np.array([each.damage for each in solver.interfaces]).max(axis=0)
    for each in solver.interfaces:
        own = {"delamination": each.damage} | _cell_state(each, U, r)
        cellwise |= {ply_field(key, each.contact.name): values for key, values in own.items()}
    cellwise = {key: values.copy() for key, values in cellwise.items()}
    return Piece(Fields(domain.local, nodal, cellwise), domain.node_ids, domain.cell_ids)


def _displacements(solver: StaggeredSolver, U: float) -> dict[str, Floats]:
    """Each layer's, and their mean through the thickness."""
    u, domain = U * solver.layers.values, solver.domain
    if u.shape[1] == 1:
        return {"displacement": u[:, 0]}
    weights = np.zeros(u.shape[:2])
    for ply in solver.plies:
        covered = np.zeros(len(u), bool)
        covered[domain.local.cells[ply.cells]] = True
        weights[domain.shared(covered), ply.lamina.layer] = ply.lamina.thickness.max()
    mean = np.einsum("nl,nli->ni", weights, u) / weights.sum(axis=1, keepdims=True)
    return {"displacement": mean} | {
        ply_field("displacement", ply.lamina.name): u[:, ply.lamina.layer] for ply in solver.plies
    }


def _cell_state(channel: Channel, U: float, r: float | None) -> dict[str, Floats]:
    cells = channel.cells
    driver = np.zeros(len(cells.chi))
    if r is not None:
        driver = cells.driver(U / cells.shielding(U, max(0.0, -r)), r)
    fields = {"effort": cells.effort(U), "driver": driver, "chi": cells.chi}
    fields |= {"kappa": cells.trial.kappa, "latch": cells.trial.latch.astype(float)}
    fields["history"] = cells.trial.history
    return {f"{name}_{channel.kind}": values for name, values in fields.items()}
