"""The mesh of a specimen: made by gmsh for a built-in coupon, or read from the user's file."""

import math

from puck_pf.case import Case, Specimen
from puck_pf.errors import InputError, InstallationError
from puck_pf.files.text import check_file, read_text
from puck_pf.meshes import coupons, grading
from puck_pf.meshes.files import read_mesh
from puck_pf.meshes.graded_grid import Plate, Zone, graded_grid
from puck_pf.meshes.plane_mesh import PlaneMesh
from puck_pf.physics.formulation import Formulation

GMSH_LIBRARIES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libxinerama1 "
    "libfontconfig1 libgomp1"
)
PLAIN_CELLS = 20  # across a plain coupon by default, at most: its stress is all but uniform


def coupon_size(case: Case, formulation: Formulation) -> float | None:
    """h of a built-in coupon: the case's, or the one that the formulation takes from the card."""
    specimen = case.specimen
    if specimen.kind in ("mesh", "element"):
        return None
    if specimen.element_size:
        return specimen.element_size
    notch = specimen.notch if specimen.is_notched else None
    size = formulation.element_size(case.material, notch, len(specimen.plies) > 1)
    return size if notch else max(size, (specimen.width or 0) / PLAIN_CELLS)


def make_mesh(case: Case, formulation: Formulation) -> PlaneMesh:
    """In millimetres."""
    specimen, size = case.specimen, coupon_size(case, formulation)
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
    columns, rows = (width / size, height / size) if size else (1.0, 1.0)
    cells, sizes = max(columns, 1) * max(rows, 1), size or 0.0
    field: coupons.SizeField | None = None
    if size and specimen.is_notched and specimen.graded:
        lengths = formulation.lengths(case.material, size)
        if formulation.is_narrow:
            return _graded_grid(case, size, _crack_zones(specimen, lengths))
        field = grading.bands(size, _crack_bands(specimen, lengths))
    _check_size(case, cells, f"specimen.element_size = {size}")
    _require_gmsh()
    if not (size and specimen.is_notched):
        return coupons.plain(width, height, max(1, round(columns)), max(1, round(rows)))
    notched = coupons.centre_notched if specimen.kind == "cnt" else coupons.open_hole
    return notched(width, height, notch, field or sizes)


def _graded_grid(case: Case, size: float, zones: list[Zone]) -> PlaneMesh:
    """The notch's flanks lie on lines of the grid, so its squares may be a little under `size`."""
    specimen = case.specimen
    radius = (specimen.notch or 0.0) / 2
    corner = complex(specimen.width or 0.0, specimen.height or 0.0) / 2
    h, zones = radius / math.ceil(radius / size - 0.25), zones + [zone.image() for zone in zones]
    area = min(sum(zone.area for zone in zones), 4 * corner.real * corner.imag)
    _check_size(case, area / h**2, f"specimen.element_size = {size}")
    _require_gmsh()
    if specimen.kind == "oht":
        splits = any(ply.angle == 0 for ply in specimen.plies)
        return graded_grid(Plate(-corner, corner, holes=[(0j, radius)]), h, zones, splits=splits)
    faces = Zone(complex(-radius), complex(radius), 1.5 * h)
    return graded_grid(Plate(-corner, corner, slit=(-radius, radius)), h, [*zones, faces])


def _crack_bands(specimen: Specimen, lengths: dict[str, float]) -> list[tuple[float, float, float]]:
    """Bands through the notch: along each ply's fibres, and across those that may break."""
    angles = [ply.angle for ply in specimen.plies]
    paths = [(angle, lengths["inter_fibre"]) for angle in angles]
    if len(angles) > 1:
        paths.append((90.0, lengths["fibre"]))
    paths += [(angle + 90, lengths["fibre"]) for angle in angles if abs(angle) <= 15]
    half_notch = (specimen.notch or 0.0) / 2
    return [(*specimen.unit_vector(angle), half_notch + 2 * length) for angle, length in paths]


def _crack_zones(specimen: Specimen, lengths: dict[str, float]) -> list[Zone]:
    """Where narrow cracks run from the notch's right flank. The left flank's are their image."""
    assert specimen.width
    assert specimen.height
    radius, edge = (specimen.notch or 0.0) / 2, specimen.width / 2
    rim = Zone(0j, 0j, radius + 2 * lengths["inter_fibre"])
    if len(specimen.plies) > 1:
        # A laminate reaches its peak with its damage within a diameter of the notch.
        return [Zone(0j, 0j, 3 * radius), Zone(0j, complex(edge), 2 * lengths["fibre"])]

    angle, margin = specimen.plies[0].angle, 2.2 * lengths["inter_fibre"]
    n = complex(*specimen.unit_vector(angle))
    n = n if n.real >= 0 else -n
    start, zones = complex(radius), [Zone(complex(radius), complex(radius), 2 * margin)]
    if specimen.kind == "oht":  # its crack starts between the flank and the fibres' tangent point
        turn = min(math.asin(n.real), math.radians(25)) * min(1, 3 * abs(n.imag))
        start *= complex(math.cos(turn), -math.copysign(math.sin(turn), n.imag))
        margin, zones = margin + 0.1 * radius, [rim]
    reach = min(edge / max(n.real, 1e-9), specimen.height / 2 / max(abs(n.imag), 1e-9))
    zones.append(Zone(start - n * reach * (abs(angle) <= 20), start + n * reach, margin))
    if abs(angle) <= 15:
        zones.append(Zone(complex(radius), complex(edge), 2 * lengths["fibre"]))
    return zones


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
