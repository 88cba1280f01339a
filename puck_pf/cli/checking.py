"""What `check` prints: how a case was understood, and what it would do before any damage."""

from puck_pf.case.spectrum import describe
from puck_pf.cli.console import is_first
from puck_pf.report.narrative import failure_in_words
from puck_pf.running.simulation import Simulation

_INDENT = 13


def describe_setup(simulation: Simulation) -> list[str]:
    """Lines of a heading and its values. Every rank must call this."""
    h, specimen = simulation.element_size, simulation.case.specimen
    between, along = (simulation.lengths[kind] / h for kind in ("inter_fibre", "fibre"))
    interfaces = len(simulation._solver.interfaces)
    rows = [
        ("mesh", f"{simulation.cells} cells, h = {h:.3g} mm"),
        (
            "unknowns",
            f"{simulation.unknowns:,} in {simulation.layers} layer(s), with {interfaces} "
            f"interface(s); memory up to about {simulation.memory:,.0f} MB",
        ),
        ("thickness", f"{specimen.total_thickness:.4g} mm"),
        ("ℓ/h", f"{between:.3g} inter-fibre, {along:.3g} fibre"),
        ("stiffness", f"{simulation.initial_stiffness:.6g} N/mm"),
    ]
    if section := simulation.gross_section:
        rows.append(("section", f"{section:.5g} mm², gross"))
    rows += _first_failures(simulation) + _steps(simulation)
    return [f"{heading:<{_INDENT}}{words}" for heading, words in rows]


def _first_failures(simulation: Simulation) -> list[tuple[str, str]]:
    specimen, bearing = simulation.case.specimen, simulation._solver.setup.grips.bearing
    # Grips that part or approach may as well bend a part of the user's own.
    names = ("pulled", "pushed") if specimen.file else ("in tension", "in compression")
    if not specimen.has_grips:
        names = "as the loads point", "with the loads reversed"
    senses = {sign: name for sign, name in zip((1, -1), names, strict=True) if sign * bearing >= 0}
    forces = {sign: simulation.first_latch_force(sign) for sign in senses}
    rows = [("first latch", ", ".join(f"{forces[sign]:.6g} N {senses[sign]}" for sign in senses))]
    for sign, name in senses.items():
        if failure := simulation.first_failure(sign):
            section = simulation.gross_section
            stress = f", at {forces[sign] / section:.5g} MPa" if section else ""
            rows.append(("fails first", f"{name}{stress}: {failure_in_words(failure)}"))
    return rows


def _steps(simulation: Simulation) -> list[tuple[str, str]]:
    rows = []
    factors = simulation.reserve_factors()
    for number, (step, factor) in enumerate(zip(simulation.case.steps, factors, strict=True), 1):
        lines = describe(step) if step.kind == "spectrum" and is_first() else []
        lines.append(f"reserve factor {factor:.4g} against first-ply failure")
        rows += zip([f"step {number}", *[""] * (len(lines) - 1)], lines, strict=True)
    return rows
