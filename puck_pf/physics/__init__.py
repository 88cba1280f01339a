"""The model at a material point, as functions of arrays. Nothing here knows of a mesh or of MPI."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
