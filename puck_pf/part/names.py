"""The nodes and cells that a case names."""

from collections.abc import Collection

from puck_pf.case.section import suggest
from puck_pf.errors import InputError
from puck_pf.meshes.plane_mesh import SIDES, Indices, PlaneMesh


def match(name: str, known: Collection[str]) -> str | None:
    """The known name that is meant, in any letter case unless that is ambiguous."""
    wanted = name.strip()
    matches = [wanted] if wanted in known else [k for k in known if k.lower() == wanted.lower()]
    return matches[0] if len(matches) == 1 else None


def named_nodes(mesh: PlaneMesh, name: str, key: str) -> Indices:
    """A set of nodes, or a side. `key` is the one of `[specimen]` that names it."""
    if found := match(name, mesh.sets):
        nodes = mesh.sets[found]
    elif found := match(name, SIDES):
        nodes = mesh.side(found)
    else:
        raise InputError(
            f"specimen.{key}: the mesh has no set '{name}'. {suggest(name, [*mesh.sets, *SIDES])}"
        )
    if not len(nodes):
        raise InputError(f"specimen.{key}: the set '{name}' has no node that a cell uses")
    return nodes


def named_cells(mesh: PlaneMesh, name: str, key: str) -> Indices:
    """An element set or a physical surface."""
    found = match(name, mesh.cell_sets)
    if not found or not len(mesh.cell_sets[found]):
        known = suggest(name, mesh.cell_sets) if mesh.cell_sets else "It has none."
        raise InputError(f"specimen.{key}: the mesh has no set of cells '{name}'. {known}")
    return mesh.cell_sets[found]
