"""A user's program, written against release 1.0. It is never edited.

It works in the present folder, and prints its numbers as JSON. `program_1_0.json` is what it
printed with that release.
"""

import json
import subprocess
import sys
from pathlib import Path

import puck_pf

numbers = {}


def keep(name, summary, *keys):
    numbers.update({f"{name}.{key}": getattr(summary, key) for key in keys})


def command(*words):
    subprocess.run([sys.executable, "-m", "puck_pf", *words], check=True, capture_output=True)


card = puck_pf.Material.from_card("IM7-8552", R2t=64)
coupon = {"width": 10, "height": 16, "notch": 3, "element_size": 0.5}
slit = puck_pf.Case(
    material=card,
    specimen=puck_pf.Specimen(kind="cnt", angle=45, **coupon),
    steps=[puck_pf.StaticStep(displacement=0.5)],
    model=puck_pf.Model(formulation="convergent", anisotropy=50),
    solver=puck_pf.Solver(step_tolerance=0.004),
    output=puck_pf.Output(report=False),
    limits=puck_pf.Limits(cells=10_000),
)
result = puck_pf.run(slit, "slit", overwrite=True, progress=False, on_warning=lambda text: None)
keep("slit", result.summary, "status", "peak_force", "first_ply_failure_force", "governing_mode")
keep("slit", puck_pf.load("slit").summary, "initial_stiffness", "crack_angle", "cells")
numbers["slit.first_force"] = result.history.to_dataframe()["force"].iloc[0]
numbers["slit.phi"] = float(result.frame(result.stored_increments[-1])["phi_inter_fibre"].max())

step = puck_pf.FatigueStep(force=210, R=0.1, cycles=10**6)
hole = slit.with_changes({"specimen.kind": "oht", "specimen.angle": 90, "step": [step]})
simulation = puck_pf.Simulation(hole)
numbers["hole.first_latch"] = simulation.first_latch_force(1)
numbers["hole.onset"] = next(s.cycle for s in simulation if s.max_phi_inter_fibre > 0.1)
numbers["hole.last"] = list(simulation)[-1].stiffness <= (
    step.failure_stiffness_ratio * simulation.initial_stiffness
)
keep("hole", simulation.result().summary, "cycles_to_failure", "failure")

Path("blocks.csv").write_text("level,R,cycles\n0.8,0.1,90\n1.0,0.1,9\n0.7,-1,1\n")
element = puck_pf.Case.from_dict(
    {
        "material": {"card": "IM7-8552"},
        "specimen": {"kind": "element", "angle": 90},
        "step": [{"kind": "spectrum", "file": "blocks.csv", "scale": 35, "repeats": 10**4}],
    }
)
keep("spectrum", puck_pf.run(element).summary, "cycles_to_failure")

laminate = slit.with_changes(
    {"specimen": {"kind": "oht", "layup": "[0/±45/90]s", "ply_thickness": 0.125, **coupon}}
)
result = puck_pf.run(laminate.with_changes({"step.1.displacement": 0.08}))
keep("laminate", result.summary, "peak_force", "first_ply_failure_force")
numbers["laminate.plies"] = [[ply["angle"], ply["thickness"]] for ply in result.summary.plies]
numbers["laminate.sigma_1"] = float(result.field("sigma_1", ply=0).max())
numbers["laminate.phi"] = float(result.fields["phi_inter_fibre@90"].max())

cycled = element.with_changes({"step": [{"kind": "fatigue", "force": 30, "cycles": 10**7}]})
curve = puck_pf.sn_curve(cycled, [0.8, 0.6], "curve", R=[0.1], jobs=1)
numbers["sn.points"] = len(curve.points)

rows = ["0.1,52,310", "0.1,45,900", "0.1,38,4100", "0.1,33,17000", "0.1,28,150000", "0.1,26,520000"]
Path("tests.csv").write_text("R,max_stress,cycles\n" + "\n".join(rows) + "\n")
numbers["tests.lives"] = len(puck_pf.read_tests("tests.csv").lives)
fit = puck_pf.calibrate("tests.csv", "IM7-8552", "inter_fibre")
numbers["fit.p"], numbers["fit.rms"] = fit.material.inter_fibre.p, fit.rms

command("init", "element")
command("check", "element.toml", "--set", "specimen.angle=45")
command("run", "element.toml", "-o", "element", "-q", "--set", "output.report=false")
numbers["element.onset"] = json.loads(Path("element/summary.json").read_text())["cycles_to_onset"]

try:
    puck_pf.Specimen(kind="oht")
except puck_pf.InputError as error:
    numbers["error"] = isinstance(error, puck_pf.PuckError)

print(json.dumps(numbers, indent=1))
