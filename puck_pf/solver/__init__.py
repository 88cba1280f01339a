"""Equilibrium at one load, by alternating minimization. It prints nothing and writes nothing."""

from puck_pf.parallel import missing_dolfinx, world

world()  # mpi4py has to load the MPI library before DOLFINx or PETSc does
try:
    import dolfinx.fem.petsc  # noqa: F401
except ImportError as error:
    raise missing_dolfinx(error) from None
