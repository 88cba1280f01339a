"""The forms, derived from the energies and compiled once for every mesh, ply and channel."""

import os
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from mpi4py import MPI

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem
from numpy.typing import NDArray

from puck_pf.errors import InputError, InstallationError
from puck_pf.files.lock import locked
from puck_pf.forms.elasticity import energy_density, ply_strain, ply_stress
from puck_pf.forms.fracture import fracture_density, hold_density, structural_tensor

GEOMETRY = basix.ufl.element("Lagrange", "quadrilateral", 1, shape=(2,))
NODAL = basix.ufl.element("Lagrange", "quadrilateral", 1)
CELLWISE = basix.ufl.element("DG", "quadrilateral", 0)
CELLWISE_TRIPLE = basix.ufl.element("DG", "quadrilateral", 0, shape=(3,))

_MESH = ufl.Mesh(GEOMETRY)
_SUBDOMAIN = 0
# 2 × 2 Gauss points; UFL would pick degree 10. The cells are chosen when a kernel is bound.
dx = ufl.Measure("dx", _MESH, subdomain_id=_SUBDOMAIN, metadata={"quadrature_degree": 2})


class Kernel:
    """A compiled form whose coefficients and constants are known by name."""

    def __init__(self, form: ufl.Form, symbols: dict[str, Any], folder: Path) -> None:
        options = {"cache_dir": folder, "cffi_extra_compile_args": ["-O3", "-g0"]}
        compiled = fem.compile_form(MPI.COMM_SELF, form, jit_options=options)
        # Every binding searches the form for its symbols. A bare sum of them is far quicker to search.
        found = *form.coefficients(), *form.constants()
        outline = sum(ufl.inner(symbol, symbol) for symbol in found) * dx
        self._compiled = replace(compiled, ufl_form=outline)
        self._symbols = symbols

    def bind(self, spaces: list[Any], cells: NDArray[np.int32], values: dict[str, Any]) -> fem.Form:
        """The form on `cells`, with its arguments in `spaces` and `values` for its symbols."""
        given = {self._symbols[name]: value for name, value in values.items()}
        subdomains = {fem.IntegralType.cell: [(_SUBDOMAIN, cells)]}
        return fem.create_form(self._compiled, spaces, spaces[0].mesh, subdomains, given, given)


class Kernels(NamedTuple):
    """A `change` is a Jacobian less `stale` times that of the last assembly's coefficients."""

    elastic_residual: Kernel
    elastic_change: Kernel
    strain_integral: Kernel
    stress_integral: Kernel
    fracture_residual: Kernel
    fracture_change: Kernel


def _coefficients(element: Any, names: str) -> dict[str, Any]:
    return {name: ufl.Coefficient(ufl.FunctionSpace(_MESH, element)) for name in names.split()}


def _constants(**shapes: tuple[int, ...]) -> dict[str, Any]:
    return {name: ufl.Constant(_MESH, shape) for name, shape in shapes.items()}


def _change(jacobian: ufl.Form, s: dict[str, Any]) -> ufl.Form:
    assembled = {s[name.removesuffix("_assembled")]: s[name] for name in s if "_assembled" in name}
    return jacobian - s["stale"] * ufl.replace(jacobian, assembled)


def _elastic(folder: Path) -> list[Kernel]:
    s = _coefficients(GEOMETRY, "u")
    s |= _coefficients(NODAL, "phi_f phi_if phi_f_assembled phi_if_assembled")
    s |= _constants(n=(2,), Q=(3, 3), thickness=(), stale=())
    u, n, damage_and_stiffness = s["u"], s["n"], (s["phi_f"], s["phi_if"], s["Q"])

    energy = s["thickness"] * energy_density(ply_strain(u, n), *damage_and_stiffness) * dx
    residual = ufl.derivative(energy, u)
    jacobian = ufl.derivative(residual, u)

    w = ufl.TestFunction(ufl.FunctionSpace(_MESH, CELLWISE_TRIPLE))
    strain = ufl.dot(ply_strain(ufl.TrialFunction(u.ufl_function_space()), n), w) * dx
    stress = ufl.dot(ply_stress(ply_strain(u, n), *damage_and_stiffness), w) * dx
    return [Kernel(form, s, folder) for form in (residual, _change(jacobian, s), strain, stress)]


def _fracture(folder: Path) -> list[Kernel]:
    s = _coefficients(NODAL, "phi phi_accepted")
    s |= _coefficients(CELLWISE, "H resistance penalty")
    s |= _coefficients(CELLWISE, "H_assembled resistance_assembled penalty_assembled")
    s |= _constants(path=(2,), across=(), along=(), length=(), stale=())
    phi = s["phi"]

    A = structural_tensor(s["path"], s["across"], s["along"])
    functional = (
        fracture_density(phi, s["H"], s["resistance"], s["length"], A)
        + hold_density(phi, s["phi_accepted"], s["penalty"])
    ) * dx
    residual = ufl.derivative(functional, phi)
    jacobian = ufl.derivative(residual, phi)
    return [Kernel(form, s, folder) for form in (residual, _change(jacobian, s))]


@cache
def kernels() -> Kernels:
    """Compile the forms, or load them from the cache of an earlier run."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    try:
        return _compile(Path(os.environ.get("PUCK_PF_CACHE") or Path(home, "puck-pf")))
    except (InputError, PermissionError):  # a home that cannot be written to
        with tempfile.TemporaryDirectory() as scratch:
            return _compile(Path(scratch))


def _compile(folder: Path) -> Kernels:
    with locked(folder, wait=True) as held:
        # FFCx takes a source file for another process's work in progress, and would wait for
        # ever on that of a killed run.
        for source in folder.glob("*.c") if held else ():
            if not source.with_suffix(".c.cached").exists():
                source.unlink()
        try:
            return Kernels(*_elastic(folder), *_fracture(folder))
        except Exception as error:
            if not type(error).__module__.startswith("cffi") and "setuptools" not in str(error):
                raise
            raise InstallationError(
                f"the forms could not be compiled: {error}\nThey need setuptools, a C compiler and "
                "Python's headers. On Debian or Ubuntu: sudo apt-get install gcc python3-dev"
            ) from None
