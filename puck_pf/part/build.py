"""Mesh a specimen, or read its mesh."""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from puck_pf.case import Case
from puck_pf.errors import InputError, InstallationError
from puck_pf.files.text import check_file, read_text
from puck_pf.meshes import coupons, grading
from puck_pf.meshes.boundary import Boundary
from puck_pf.meshes.defects import refuse_overlaps
from puck_pf.meshes.files import read_mesh
from puck_pf.meshes.plane_mesh import MeshError, PlaneMesh
from puck_pf.part.doubts import doubts
from puck_pf.part.grips import Grips, find_grips
from puck_pf.part.stack import Stack, build_stack
from puck_pf.physics.formulations import formulation_of

GMSH_LIBRARIES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libxinerama1 "
    "libfontconfig1 libgomp1"
)


class Setup(NamedTuple):
    """All of a part but its mesh. Every rank has it.

    Attributes:
        stack: The plies.
        grips: The supports and the load.
        element_size: h in the finer part of the mesh, which is where cracks are expected.
        width: The extent of the mesh across the load.
    """

    stack: Stack
    grips: Grips
    element_size: float
    width: float


@dataclass(frozen=True)
class Part:
    """A whole mesh in millimetres, what is on it, and what to tell the user about them."""

    mesh: PlaneMesh
    setup: Setup
    warnings: tuple[str, ...]

    @property
    def grips(self) -> Grips:
        return self.setup.grips

    def fingerprint(self) -> str:
        """Differs between parts whose shape, cells or grips differ."""
        digest = hashlib.sha256()
        digest.update(np.round(self.mesh.points / self.mesh.extent.max() * 1e6).astype(np.int64))
        for nodes in (self.mesh.cells, self.grips.loaded, *self.grips.held):
            digest.update(np.ascontiguousarray(nodes, dtype=np.int64))
        return digest.hexdigest()


def build_part(case: Case) -> Part:
    """Make the case's mesh, and lay its plies and grips on it, on one process."""
    formulation = formulation_of(case.model)
    try:
        boundary = Boundary(mesh := _mesh(case))
        if case.specimen.file:
            refuse_overlaps(boundary)
    except MeshError as error:
        raise InputError(f"specimen: {error}") from None
    h = float(np.percentile(mesh.sizes(), 25))
    grips = find_grips(mesh, case.specimen)
    setup = Setup(build_stack(case, formulation, h), grips, h, mesh.extent[1 - grips.axis])
    found = doubts(case.specimen, formulation, boundary, setup.stack, grips, h)
    return Part(mesh, setup, (*mesh.notes, *found))


def _mesh(case: Case) -> PlaneMesh:
    specimen = case.specimen
    if specimen.file:
        check_file(specimen.file)
        if specimen.file.suffix.lower() == ".msh":
            _require_gmsh()
        mesh = read_mesh(specimen.file, specimen.scale or 1.0, read_text)
        _check_size(case, len(mesh.cells), specimen.file.name)
        return mesh
    assert specimen.width
    assert specimen.height
    width, height, notch = specimen.width, specimen.height, specimen.notch or 0.0
    size = specimen.element_size if specimen.kind != "element" else None
    columns, rows = (width / size, height / size) if size else (1.0, 1.0)
    _check_size(case, max(columns, 1) * max(rows, 1), f"specimen.element_size = {size}")
    _require_gmsh()
    if not (size and specimen.is_notched):
        return coupons.plain(width, height, max(1, round(columns)), max(1, round(rows)))
    notched = coupons.centre_notched if specimen.kind == "cnt" else coupons.open_hole
    sizes = grading.bands(size, _crack_paths(case)) if specimen.graded else size
    return notched(width, height, notch, sizes)


def _crack_paths(case: Case) -> list[tuple[float, float, float]]:
    """Bands through the notch: along each ply's fibres, and across those that may break."""
    specimen, material = case.specimen, case.material
    angles = [ply.angle for ply in specimen.plies]
    paths = [(angle, material.inter_fibre.length) for angle in angles]
    if len(angles) > 1:
        paths.append((90.0, material.fibre.length))
    paths += [(angle + 90, material.fibre.length) for angle in angles if abs(angle) <= 15]
    half_notch = (specimen.notch or 0.0) / 2
    return [(*specimen.unit_vector(angle), half_notch + 2 * length) for angle, length in paths]


def _check_size(case: Case, cells: float, cause: str) -> None:
    if cells > case.limits.cells:
        raise InputError(
            f"{cause} gives about {cells:.3g} cells, over the limit of {case.limits.cells:,}. "
            "Raise limits.cells if that is meant."
        )


def _require_gmsh() -> None:
    try:
        import gmsh  # noqa: F401
    except (ImportError, OSError) as error:
        raise InstallationError(
            f"gmsh cannot be loaded: {error}\nOn Debian or Ubuntu, install its libraries with\n"
            f"    sudo apt-get install {GMSH_LIBRARIES}"
        ) from None
