"""Equilibrium at one load, by alternating minimization. It prints nothing and writes nothing."""

import re

from puck_pf.errors import InstallationError
from puck_pf.parallel import HOW_TO_INSTALL, missing_dolfinx, world

world()  # mpi4py has to load the MPI library before DOLFINx or PETSc does
try:
    import dolfinx

    if [int(number) for number in re.findall(r"\d+", dolfinx.__version__)[:2]] < [0, 11]:
        raise InstallationError(
            f"this environment has DOLFINx {dolfinx.__version__}, and puck-pf needs 0.11. Make a new "
            f"environment for it, since two DOLFINx cannot share one.\n{HOW_TO_INSTALL}"
        )
    import dolfinx.fem.petsc
except ImportError as error:
    raise missing_dolfinx(error) from None
