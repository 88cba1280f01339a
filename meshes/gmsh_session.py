"""A gmsh model that leaves no trace, also in a program that uses gmsh itself."""

import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from .plane_mesh import MeshError, PlaneMesh

TRIANGLE, QUADRILATERAL = 2, 3  # gmsh's element types


@contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """Yield `gmsh.model`, empty and silent, with `options` set for as long as it lives."""
    import gmsh

    ours = not gmsh.isInitialized()
    if ours:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        _restore_signals()
    options = {"General.Terminal": 0, **options}
    previous = {name: gmsh.option.getNumber(name) for name in options}
    previous_model = gmsh.model.getCurrent()
    try:
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("puck-pf")
        yield gmsh.model
    except Exception as error:
        if type(error) is not Exception:  # gmsh raises the bare class
            raise
        raise MeshError(f"gmsh: {error}") from error
    finally:
        gmsh.model.remove()
        for name, value in previous.items():
            gmsh.option.setNumber(name, value)
        if ours:
            gmsh.finalize()
            _restore_signals()
        else:
            gmsh.model.setCurrent(previous_model)


def _restore_signals() -> None:
    """gmsh starts a PETSc of its own, which takes away the program's handler of SIGTERM."""
    handler = signal.getsignal(signal.SIGTERM)
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, handler)


def generate(model: Any) -> PlaneMesh:
    """Mesh the model's surfaces."""
    model.mesh.generate(2)
    tags, coordinates, _ = model.mesh.getNodes()
    quadrilaterals = model.mesh.getElementsByType(QUADRILATERAL)[1].reshape(-1, 4)
    triangles = model.mesh.getElementsByType(TRIANGLE)[1].reshape(-1, 3)
    used, cells = np.unique(
        np.vstack([quadrilaterals, triangles[:, [0, 1, 2, 2]]]), return_inverse=True
    )
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags, used, sorter=order)], :2]
    return PlaneMesh(points, cells.reshape(-1, 4)).counter_clockwise()
