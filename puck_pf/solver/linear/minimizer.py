"""An energy to minimize, and the SNES that does it."""

import itertools
import weakref
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from petsc4py import PETSc

from puck_pf.errors import ConvergenceError, InputError
from puck_pf.physics import Floats

CHOLESKY = {"pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps"}
_prefixes = (f"puck_pf_{number}_" for number in itertools.count())


def without_inodes(A: Any) -> Any:
    """Turn off PETSc's product for groups of like rows, before A is first assembled.

    That product prefetches past the cache, so a matrix that would fit there is read from memory.
    """
    A.setOption(PETSc.Mat.Option.USE_INODES, False)
    return A


class Problem(Protocol):
    """An energy's Hessian A and unknowns x, and a vector for its gradient."""

    A: Any
    x: Any
    residual: Any

    def assemble_gradient(self, x: Any, gradient: Any) -> None:
        """Put the gradient at `x` into `gradient`."""

    def assemble_hessian(self, x: Any) -> None:
        """Bring A up to `x`."""


class Quadratic:
    """An energy whose gradient at x is A x + r. Its owner assembles A and r."""

    def __init__(self, A: Any) -> None:
        self.A = A
        A.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        A.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        self.x, self.r, self.residual = (A.createVecRight() for _ in range(3))
        self.known: Floats | None = None  # the gradient at the x from which the next solve starts

    def assemble_gradient(self, x: Any, gradient: Any) -> None:
        if self.known is None:
            self.A.multAdd(x, self.r, gradient)
        else:
            gradient.array[:], self.known = self.known, None

    def assemble_hessian(self, x: Any) -> None:
        """It does not depend on x."""

    def gradient(self) -> Floats:
        """This rank's part of A x + r, until the next call."""
        self.A.multAdd(self.x, self.r, self.residual)
        return self.residual.array_r


class Minimizer:
    """A SNES for a `Problem`, with options of its own."""

    def __init__(
        self, name: str, problem: Problem, ours: Mapping[str, Any], theirs: Mapping[str, Any]
    ) -> None:
        """`ours` are our PETSc options. `theirs` are the user's for the problem `name`, and win."""
        self._name, self._problem = name, problem
        self.snes = PETSc.SNES().create(problem.A.comm)
        # The callbacks hold the problem only weakly. On many ranks PETSc frees a SNES late, and would
        # keep the whole run alive until then.
        held = weakref.proxy(problem)
        self.snes.setFunction(lambda snes, x, F: held.assemble_gradient(x, F), problem.residual)
        self.precondition_with(problem.A)
        self.snes.setSolution(problem.x)

        self._theirs = {key.lstrip("-"): value for key, value in theirs.items()}
        if str(self._theirs.get("snes_divergence_tolerance")) in ("-1", "-1.0"):
            # That turned the test off until PETSc 3.22, and now stands for its default.
            self._theirs["snes_divergence_tolerance"] = "unlimited"
        self.snes.setOptionsPrefix(next(_prefixes))
        self._options = {**ours, **self._theirs}
        self._configured = False
        # Called once PETSc has read the options, which would undo any callback set before.
        self.customize: Callable[[Any], None] = lambda snes: None
        self.unused = set(self._theirs)  # the user's options that PETSc has never asked for

    def precondition_with(self, P: Any) -> None:
        held = weakref.proxy(self._problem)
        self.snes.setJacobian(lambda snes, x, J, P: held.assemble_hessian(x), self._problem.A, P)

    def is_set(self, option: str) -> bool:
        """Whether the user has set this option, so that the owner must leave it alone."""
        return option in self._theirs

    def solve(self) -> None:
        """Minimize from the problem's x, in place.

        Raises:
            ConvergenceError: The SNES gave a reason other than convergence.
        """
        # PETSc reads some options only while it solves, and its database is small and global.
        # Its `used` ignores a prefix, so the names are written out.
        database, prefix = PETSc.Options(), self.snes.getOptionsPrefix()
        for key, value in self._options.items():
            database[prefix + key] = value
        try:
            if not self._configured:
                self.snes.setFromOptions()
                self.customize(self.snes)
                self._configured = True
            self.snes.solve(None, self._problem.x)
        except PETSc.Error as error:
            if not self._theirs:
                raise
            raise InputError(
                f"solver.petsc.{self._name}: PETSc refuses {self._theirs}: {_cause(error)}"
            ) from None
        finally:
            self.unused = {key for key in self.unused if not database.used(prefix + key)}
            for key in self._options:
                del database[prefix + key]
        if self.snes.getConvergedReason() <= 0:
            reasons = [_reason(PETSc.SNES, self.snes)]
            if self.snes.ksp.getConvergedReason() < 0:
                reasons.append(_reason(PETSc.KSP, self.snes.ksp))
            raise ConvergenceError(f"the {self._name} solve ended with {', '.join(reasons)}")


def _reason(kind: Any, solver: Any) -> str:
    names = {code: name for name, code in vars(kind.ConvergedReason).items() if name.isupper()}
    return f"{kind.__name__}_{names[solver.getConvergedReason()]}"


def _cause(error: Exception) -> str:
    lines = [line.partition("] ")[2] for line in str(error).splitlines()]
    return " ".join(line for line in lines if line and "() at " not in line)
