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
from puck_pf.physics.laminate import process_zone

GMSH_LIBRARIES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libxinerama1 "
    "libfontconfig1 libgomp1"
)
THIN_BLOCK = 0.2  # mm
PLAIN_CELLS = 20  # across a plain coupon by default, at most: its stress is all but uniform


def coupon_size(case: Case, formulation: Formulation) -> float | None:
    """h of a built-in coupon: the case's, or the one that the formulation takes from the card."""
    specimen = case.specimen
    if specimen.kind in ("mesh", "element"):
        return None
    if specimen.element_size:
        return specimen.element_size
    notch = specimen.notch if specimen.is_notched else None
    is_laminate = len(case.blocks) > 1
    size = min(formulation.element_size(card, notch, is_laminate) for card in case.cards.values())
    if zone := delamination_zone(case):
        return min(size, zone / 2)
    return size if notch else max(size, (specimen.width or 0) / PLAIN_CELLS)


def delamination_zone(case: Case) -> float | None:
    """The length of a delamination's front, if the plies may part."""
    blocks = [(block.card or case.material, block.thickness) for block in case.blocks]
    return process_zone(blocks) if case.model.delamination and len(blocks) > 1 else None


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
    if size and specimen.kind == "plain" and delamination_zone(case) and not specimen.element_size:
        # Layers part first at the free edges.
        top = complex(width, height) / 2
        edge = Zone(top.conjugate(), top, 3.5 * size)
        inside = Zone(0j, 0j, abs(top), coarseness=2)
        return _graded_grid(case, size, [edge, inside])
    if size and specimen.is_notched and specimen.graded:
        lengths = formulation.lengths(next(iter(case.cards.values())), size)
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
    """The notch's flanks, or else the edges, lie on lines of the grid. So h is only about `size`."""
    specimen = case.specimen
    corner = complex(specimen.width or 0.0, specimen.height or 0.0) / 2
    radius = (specimen.notch or 0.0) / 2 if specimen.is_notched else corner.real
    h = radius / max(1, math.ceil(radius / size - 0.25))
    zones = list(dict.fromkeys(zones + [zone.image() for zone in zones]))
    area = min(sum(zone.area for zone in zones), 4 * corner.real * corner.imag)
    _check_size(case, area / h**2, f"specimen.element_size = {size}")
    _require_gmsh()
    if specimen.kind == "plain":
        return graded_grid(Plate(-corner, corner), h, zones)
    if specimen.kind == "oht":
        splits = specimen.angles == [0]
        return graded_grid(Plate(-corner, corner, holes=[(0j, radius)]), h, zones, splits=splits)
    faces = Zone(complex(-radius), complex(radius), 1.5 * h)
    return graded_grid(Plate(-corner, corner, slit=(-radius, radius)), h, [*zones, faces])


def _crack_bands(specimen: Specimen, lengths: dict[str, float]) -> list[tuple[float, float, float]]:
    """Bands through the notch: along each ply's fibres, and across those that may break."""
    angles = specimen.angles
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
    if len(specimen.angles) > 1:
        # Thin plies reach their peak with the damage close to the notch. Thick ones part far out.
        reach = 3 * radius * min(specimen.total_thickness / len(specimen.blocks) / THIN_BLOCK, 3.5)
        ligament = Zone(0j, complex(edge), 2 * lengths["fibre"], coarseness=2)
        return [Zone(0j, 0j, 2.5 * radius), Zone(0j, 0j, reach, coarseness=2), ligament]

    angle, margin = specimen.angles[0], 2.2 * lengths["inter_fibre"]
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
