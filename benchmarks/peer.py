"""Time PhaseFieldX's history solver on 100 × 200 quadrilaterals, and print the result as JSON.

Its material is isotropic and it has one phase field, so its pass is less work than ours. A pass is
timed from the start of its displacement solve to the end of its phase-field solve, which leaves out
its reactions, energies and output, and counts only if both solves made an iteration.
"""

import contextlib
import json
import sys
import tempfile
import time
import types

from mpi4py import MPI

import numpy as np
from dolfinx import fem, mesh
from dolfinx.fem.petsc import NonlinearProblem

INCREMENTS, MOST_PASSES = 10, 6


def time_passes() -> list[float]:
    """Pull a plate with an edge crack, and return the seconds of each full pass."""
    sys.modules.setdefault("scifem", types.ModuleType("scifem"))  # imported, but not by this solver
    from phasefieldx.Element.Phase_Field_Fracture.Input import Input
    from phasefieldx.Element.Phase_Field_Fracture.solver.solver_history import solve

    plate = mesh.create_rectangle(
        MPI.COMM_WORLD, [[0, 0], [20, 40]], [100, 200], mesh.CellType.quadrilateral
    )
    V, S = (fem.functionspace(plate, ("Lagrange", 1, shape)) for shape in ((2,), ()))
    pull = fem.Constant(plate, np.zeros(2))
    top = fem.locate_dofs_geometrical(V, lambda x: np.isclose(x[1], 40))
    ligament = fem.locate_dofs_geometrical(V, lambda x: np.isclose(x[1], 0) & (x[0] > 4))
    grips = [fem.dirichletbc(pull, top, V), fem.dirichletbc(np.zeros(2), ligament, V)]

    def move_grip(_: object, increment: float) -> tuple[float, float, float]:
        pull.value[1] = 0.012 * (increment + 1)
        return 0.0, pull.value[1], 0.0

    solves = []
    untimed = NonlinearProblem.solve

    def timed(problem: NonlinearProblem) -> object:
        start = time.perf_counter()
        solution = untimed(problem)
        solves.append((start, time.perf_counter(), problem.solver.getIterationNumber()))
        return solution

    NonlinearProblem.solve = timed
    data = Input(E=9080.0, nu=0.3, Gc=0.277, l=1.0, irreversibility="miehe", k=1e-6)
    data.save_solution_vtu = False
    # It empties its results folder, so it gets one of its own.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        solve(
            data, plate, INCREMENTS, V, S, grips, [], move_grip,
            max_stagger_iter=MOST_PASSES, stagger_error_tol=1e-3,
        )  # fmt: skip
    pairs = list(zip(solves[::2], solves[1::2], strict=True))[1:]  # the first compiles forms
    return [phi[1] - u[0] for u, phi in pairs if u[2] and phi[2]]


if __name__ == "__main__":
    seconds = time_passes()
    print(json.dumps({"passes": len(seconds), "wall_seconds": sum(seconds)}))
