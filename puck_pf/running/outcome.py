"""What a run has come to: its summary, and the warnings that depend on how it went."""

from dataclasses import replace
from importlib.metadata import version
from itertools import product
from typing import TYPE_CHECKING, Any

from puck_pf.case.material import CHANNELS
from puck_pf.errors import InputError
from puck_pf.results.crack import MODES, Mode, crack_angle, governing_mode
from puck_pf.results.crack_growth import crack_growth
from puck_pf.results.events import locate
from puck_pf.results.fields import Fields
from puck_pf.results.history import State
from puck_pf.results.summary import Status, Summary
from puck_pf.solver.channel import Channel, Reading

if TYPE_CHECKING:
    from puck_pf.running.simulation import Simulation

SOFTENED = 0.8  # of the stiffness: below it with whole fibres, the matrix has had a say
SUDDEN = 0.7  # of the stiffness, left after one block of cycles
_LEFT = "has left the fine cells"


def warnings(run: "Simulation") -> list[str]:
    """What a reader of the results must be told, so far."""
    unused = [f"PETSc has not used solver.petsc.{key}." for key in run._solver.unused_options()]
    found = run._stepper.progress.warnings
    if run._states:
        solver, mode = run._solver, _mode(run, run._states[-1])
        # Fibres may break last in a part whose matrix had long since given way.
        whole = run._stepper.progress.whole_fibre_stiffness or solver.initial_stiffness
        deciding = [mode, *["inter_fibre"] * (whole < SOFTENED * solver.initial_stiffness)]
        found = found + solver.formulation.afterthoughts(
            solver.setup.setting, deciding, run._crushed
        )
    told = [*run.case.warnings(_idle_channels(run)), *run._notes, *found, *unused]
    return list(dict.fromkeys(told))


def watch(run: "Simulation", readings: dict[Channel, Reading]) -> None:
    """Note what an accepted state shows that a later one may not."""
    solver, progress = run._solver, run._stepper.progress
    run._crushed = [
        p.lamina.material for p in solver.plies if readings[p.channels["fibre"]].crushed
    ]
    _note_events(run)
    _note_sudden_softening(run)
    if progress.failure or any(_LEFT in words for words in progress.warnings):
        return  # the last snap decides nothing
    # A laminate's matrix may crack all over, which hardly bears on its strength.
    kinds, h = CHANNELS[:1] if solver.is_laminate else CHANNELS, solver.domain.element_size
    coarsest: list[tuple[str, Channel, float]] = [
        ("A crack", ply.channels[kind], ply.lamina.lengths[kind] / 2)
        for ply, kind in product(solver.plies, kinds)
    ]
    coarsest += [("A delamination", each, 1.5 * each.contact.front) for each in solver.interfaces]
    for what, channel, allowed in coarsest:
        if (size := readings[channel].coarsest) > max(2 * h, allowed):
            force, cycle = run._stepper.force, progress.cycle
            progress.warnings.append(
                f"{what} {_LEFT} at {f'cycle {cycle:,.0f}' if cycle else f'{force:.4g} N'}: it is in "
                f"cells of {size:.2g} mm, where h is {h:.2g} mm. From there on it is too tough, which "
                "is unsafe. Refine the mesh along its path."
            )
            return


def _note_sudden_softening(run: "Simulation") -> None:
    """A laminate lives while it carries its load. But its user must hear of a jump in displacement."""
    stepper, opening = run._stepper, "The stiffness fell at once"
    progress, before = stepper.progress, run._states[-1] if run._states else None
    if (
        not before
        or progress.failure
        or progress.cycle == before.cycle
        or stepper.failure_stiffness
    ):
        return
    left = run._solver.stiffness / before.stiffness
    if left < SUDDEN and not any(words.startswith(opening) for words in progress.warnings):
        progress.warnings.append(
            f"{opening} by {1 - left:.0%} at cycle {progress.cycle:,.0f}. The part still carries its "
            "load, so that does not count as failure. Look at its damage: coarse or skewed cells can "
            "hold a piece that has sheared out, and then the life ended there. The step's "
            "failure_stiffness_ratio makes a loss of stiffness the end."
        )


def _note_events(run: "Simulation") -> None:
    """Note the increments of the events that the history cannot show exactly."""
    progress = run._stepper.progress
    in_fibres = progress.first_fibre_force, progress.cycles_to_first_fibre_failure
    has_happened = {
        "first_ply_failure": progress.first_failure is not None,
        "first_fibre_failure": in_fibres != (None, None),
        "failure": progress.failure is not None,
    }
    for name in filter(has_happened.get, has_happened):
        progress.events.setdefault(name, progress.increment)
    # The specimen stands at the top of a ramp, or has just come through a block of cycles.
    has_cycled = bool(run._states) and progress.cycle > run._states[-1].cycle
    if not progress.failure and (has_cycled or abs(run._stepper.force) >= progress.ramp_peak):
        progress.events["before_failure"] = progress.increment


def _idle_channels(run: "Simulation") -> list[str]:
    """Those that never tired in a specimen that the other channel broke."""
    if not (run._states and run._stepper.progress.failure):
        return []
    last = run._states[-1]
    others = [name for name in CHANNELS if name != _mode(run, last)]
    return [name for name in others if not getattr(last, f"max_kappa_{name}")]


def _mode(run: "Simulation", last: State) -> Mode:
    progress = run._stepper.progress
    peak_mode = progress.peak_mode if run._stepper.step.kind == "static" else None
    return governing_mode(last, failed=progress.failure is not None, peak_mode=peak_mode)


def _status(run: "Simulation") -> Status:
    if run._error:
        return "not_converged"
    if not run._ended:
        return "interrupted"
    if run._stepper.progress.failure:
        return "failed"
    return "completed" if run._stepper.step.kind == "static" else "runout"


def summary(run: "Simulation", last: State, plies: dict[str, list], fields: Fields) -> Summary:
    """On rank 0, from the present state, each lamina's figures, and the whole mesh's fields."""
    solver, progress = run._solver, run._stepper.progress
    mode = _mode(run, last)
    reference = progress.reference_stiffness or solver.initial_stiffness
    cycled = any(run._programmes[: progress.step + 1])

    def stress(force: float | None) -> float | None:
        return force / run.gross_section if force and run.gross_section else None

    found = Summary(
        status=_status(run),
        failure=progress.failure,
        last_step=progress.step + 1,
        initial_stiffness=solver.initial_stiffness or None,
        peak_force=progress.peak_force,
        displacement_at_peak=progress.displacement_at_peak,
        first_ply_failure_force=progress.first_latch_force,
        cycles=_whole(progress.cycle if cycled else None),
        cycles_to_first_latch=_whole(progress.cycles_to_first_latch),
        cycles_to_onset=_whole(progress.cycles_to_onset),
        cycles_to_failure=_whole(progress.cycles_to_failure),
        stiffness_ratio=solver.stiffness / reference if reference else None,
        max_phi_fibre=last.max_phi_fibre,
        max_phi_inter_fibre=last.max_phi_inter_fibre,
        governing_mode=mode,
        crack_angle=crack_angle(fields, mode, run.case.specimen),
        plies=plies["plies"],
        cells=solver.domain.cell_count,
        ranks=run.comm.size,
        passes=solver.work.passes,
        factorizations=solver.work.factorizations,
        wall_seconds=run._seconds,
        resumed_from_cycle=_whole(run._resumed_from),
        warnings=warnings(run) + ([f"Not converged: {run._error}."] if run._error else []),
        version=version("puck-pf"),
        dissipated_energy=last.dissipated_energy,
        external_work=last.external_work,
        crack_length=last.crack_length,
        delaminated_area=last.delaminated_area,
        first_fibre_failure_force=progress.first_fibre_force,
        cycles_to_first_fibre_failure=_whole(progress.cycles_to_first_fibre_failure),
        first_drop_force=progress.first_drop_force,
        first_drop_mode=MODES.get(progress.first_drop_mode),
        peak_stress=stress(progress.peak_force),
        first_ply_failure_stress=stress(progress.first_latch_force),
        first_drop_stress=stress(progress.first_drop_force),
        first_ply_failure=progress.first_failure,
        gross_section=run.gross_section,
        interfaces=plies["interfaces"],
        paris=_paris(run, fields),
    )
    return replace(found, events=locate(run.history, found, progress.events))


def _paris(run: "Simulation", fields: Fields) -> dict[str, Any] | None:
    failed = run._stepper.progress.failure is not None
    try:
        return crack_growth(run.case, run.history, fields, failed=failed).paris()
    except InputError:  # most runs have no single crack that grows under one amplitude
        return None


def _whole(cycles: float | None) -> float | None:
    return int(cycles) if cycles is not None and float(cycles).is_integer() else cycles
