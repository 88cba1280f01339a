"""A mesh from a file, in the format that its suffix names."""

from collections.abc import Callable
from pathlib import Path

from .abaqus_file import read_inp
from .cleaning import clean
from .gmsh_file import read_msh
from .plane_mesh import MeshError, PlaneMesh
from .xdmf_file import read_xdmf

READERS = {".msh": read_msh, ".inp": read_inp, ".xdmf": read_xdmf, ".xmf": read_xdmf}


def read_mesh(path: Path, scale: float, read_text: Callable[[Path], str]) -> PlaneMesh:
    """Read and check a mesh, and multiply its lengths by `scale`. `read_text` decodes a file."""
    try:
        if path.suffix.lower() not in READERS:
            raise MeshError(f"its suffix is not one of {', '.join(READERS)}")
        return clean(READERS[path.suffix.lower()](path, read_text), scale)
    except (MeshError, OSError) as error:
        raise MeshError(f"cannot use {path}: {error}") from None
