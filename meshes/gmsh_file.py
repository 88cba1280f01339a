"""Gmsh `.msh` files, of formats 2.2 and 4.1, as text or binary.

meshio reads format 2, where each cell names its own group and gmsh would go by its entity's. gmsh
reads format 4, where meshio stumbles on entities in several groups or in none.
"""

import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import meshio
import numpy as np

from .cleaning import RawMesh
from .gmsh_session import gmsh_model
from .plane_mesh import Indices, MeshError

Groups = dict[tuple[int, int], Indices]  # node labels, by dimension and tag


def read_msh(path: Path, read_text: Callable[[Path], str]) -> RawMesh:
    """Read a file in a process of its own, since gmsh can crash on a damaged one."""
    data = path.read_bytes()
    if not re.match(rb"\$MeshFormat\s+[\d.]+ 1 ", data):
        data = re.sub(r"(?m)^\s+|[ \t]+$", "", read_text(path)).encode() + b"\n"
    # gmsh would run any other file as a script, and also a `.opt` file beside it.
    if not data.startswith(b"$MeshFormat"):
        raise MeshError("it is not a Gmsh mesh of format 2.2 or 4.1: $MeshFormat is missing")
    if b"$EndElements" not in data:
        raise MeshError("it is cut short, or has no cells: $EndElements is missing")
    with tempfile.TemporaryDirectory() as scratch:
        copy, answer = Path(scratch, "mesh.msh"), Path(scratch, "answer")
        copy.write_bytes(data)
        command = [sys.executable, "-P", "-m", __name__, str(copy), str(answer)]
        done = subprocess.run(command, capture_output=True, check=False)
        if done.returncode:
            raise MeshError("it is damaged: gmsh could not read it")
        outcome = pickle.loads(answer.read_bytes())
    if isinstance(outcome, MeshError):
        raise outcome
    return outcome


def _read(path: Path) -> RawMesh:
    with path.open("rb") as file:
        version, binary = file.read(64).split()[1:3]
    if version.startswith(b"2"):
        try:
            return _read_with_meshio(path)
        except MeshError:
            raise
        except Exception as error:  # of many kinds; it also refuses gaps in a binary file's labels
            if binary == b"0":
                raise MeshError(f"it is damaged: {error}") from None
    return _read_with_gmsh(path)


def _read_with_meshio(path: Path) -> RawMesh:
    mesh = meshio.gmsh.read(path)
    raw, groups = RawMesh(np.arange(len(mesh.points)), mesh.points), Groups()
    untagged = [np.zeros(len(block), int) for block in mesh.cells]
    for block, tags in zip(mesh.cells, mesh.cell_data.get("gmsh:physical", untagged), strict=True):
        if (block.data < 0).any():
            raise MeshError("a cell uses a node that is not defined")
        _add_cells(raw, block.dim, block.type, block.data)
        for tag in np.unique(tags[tags > 0]):
            nodes = block.data[tags == tag].ravel()
            groups[block.dim, int(tag)] = np.append(groups.get((block.dim, int(tag)), nodes), nodes)
    names = {(int(dim), int(tag)): name for name, (tag, dim) in mesh.field_data.items()}
    return _with_sets(raw, groups, names)


def _read_with_gmsh(path: Path) -> RawMesh:
    import gmsh

    with gmsh_model({}) as model:
        gmsh.merge(str(path))
        labels, points, _ = model.mesh.getNodes()
        raw = RawMesh(labels.astype(np.int64), points.reshape(-1, 3))
        for kind, _, nodes in zip(*model.mesh.getElements(), strict=True):
            name, dim, _, count, *_ = model.mesh.getElementProperties(kind)
            _add_cells(raw, dim, name, nodes.astype(np.int64).reshape(-1, count))
        keys = model.getPhysicalGroups()
        groups = {
            key: model.mesh.getNodesForPhysicalGroup(*key)[0].astype(np.int64) for key in keys
        }
        return _with_sets(raw, groups, {key: model.getPhysicalName(*key) for key in keys})


def _add_cells(raw: RawMesh, dim: int, kind: str, rows: Indices) -> None:
    if dim == 3:
        raise MeshError(f"it has 3D cells ({kind}); the model is plane")
    if dim == 2:
        raw.blocks.append((3 if kind.lower().startswith("tri") else 4, rows.astype(np.int64)))


def _with_sets(raw: RawMesh, groups: Groups, names: dict[tuple[int, int], str]) -> RawMesh:
    """A group without a name goes by its number. Of several with one name, a curve wins."""
    for dim, tag in sorted(groups, key=lambda key: (key[0] != 1, key)):
        name = names.get((dim, tag)) or str(tag)
        if name not in raw.sets or (dim == 1 and names.get((dim, tag))):
            raw.add_to_set(name, groups[dim, tag])
    return raw


if __name__ == "__main__":
    try:
        result: RawMesh | MeshError = _read(Path(sys.argv[1]))
    except MeshError as refusal:
        result = refusal
    Path(sys.argv[2]).write_bytes(pickle.dumps(result))
