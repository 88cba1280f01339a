"""Matrices of a phase field on a half, in which no cell reaches the followers of the seam."""

from typing import Any

import numpy as np
from dolfinx import fem
from petsc4py import PETSc

from puck_pf.solver.fem.domain import Domain
from puck_pf.solver.fem.release import matrix_of


def create_matrix(form: fem.Form, domain: Domain) -> Any:
    """For a form on `tied_scalars`, with room on the diagonal of each follower."""
    pattern = fem.create_sparsity_pattern(form)
    pattern.insert_diagonal(domain.followers)
    return matrix_of(pattern, domain.mesh)


def hold_followers(A: Any, domain: Domain) -> None:
    """Add 1 to the diagonal of each, which keeps A regular."""
    rows = domain.followers[:, None]
    A.setValuesLocalRCV(rows, rows, np.ones(rows.shape), PETSc.InsertMode.ADD_VALUES)
