"""The time series for ParaView: a file for each frame and rank, and an index of our own.

No DOLFINx writer can take up a series again after a crash. A frame's time is its increment.
"""

from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import numpy as np

from puck_pf.errors import InputError
from puck_pf.files.atomic import replacing, write_text
from puck_pf.meshes.plane_mesh import PlaneMesh
from puck_pf.physics import Floats
from puck_pf.results.fields import Fields, Piece, join

if TYPE_CHECKING:
    import meshio  # slow to import, and a result opens without it


def in_space(values: Floats) -> Floats:
    """Plane vectors with a third component, as VTK wants them."""
    return np.pad(values, ((0, 0), (0, 1))) if values.ndim == 2 else values


def _arrays(piece: Piece) -> list[dict[str, np.ndarray]]:
    """The point data and the cell data: fields in single precision, and the whole mesh's indices."""
    groups = (
        (piece.fields.nodal, "node_id", piece.node_ids),
        (piece.fields.cellwise, "cell_id", piece.cell_ids),
    )
    return [
        {name: in_space(values).astype(np.float32) for name, values in named.items()}
        | {key: ids.astype(np.int64)}
        for named, key, ids in groups
    ]


def write_piece(path: Path, piece: Piece) -> None:
    """One rank's share of a frame."""
    import meshio

    mesh, (nodal, cellwise) = piece.fields.mesh, _arrays(piece)
    cells = [("quad", mesh.cells.astype(np.int32))]
    grid = meshio.Mesh(
        in_space(mesh.points), cells, nodal, {name: [v] for name, v in cellwise.items()}
    )
    with replacing(path) as partial:
        meshio.vtu.write(partial, grid)


def write_pieces_index(path: Path, example: Piece, pieces: list[str]) -> None:
    """The `.pvtu` that joins the ranks' pieces, which hold arrays like those of `example`."""
    body = '<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>\n'
    for tag, arrays in zip(("PPointData", "PCellData"), _arrays(example), strict=True):
        body += f"<{tag}>\n"
        for name, values in arrays.items():
            vector = ' NumberOfComponents="3"' if values.ndim == 2 else ""
            body += f'<PDataArray type="{values.dtype.name.title()}" Name="{name}"{vector}/>\n'
        body += f"</{tag}>\n"
    body += "".join(f'<Piece Source="{Path(piece).name}"/>\n' for piece in pieces)
    _write_xml(path, "PUnstructuredGrid", body)


def write_series(path: Path, frames: dict[int, str]) -> None:
    """The `.pvd` that lists each increment's file."""
    rows = (f'<DataSet timestep="{time}" file="{name}"/>\n' for time, name in frames.items())
    _write_xml(path, "Collection", "".join(rows))


def _write_xml(path: Path, kind: str, body: str) -> None:
    head = f'<?xml version="1.0"?>\n<VTKFile type="{kind}" version="0.1">\n'
    write_text(path, f"{head}<{kind}>\n{body}</{kind}>\n</VTKFile>\n")


def read_series(path: Path) -> dict[int, str]:
    """Each stored increment's file."""
    try:
        rows = ElementTree.parse(path).iter("DataSet")
        return {int(row.attrib["timestep"]): row.attrib["file"] for row in rows}
    except (OSError, ElementTree.ParseError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None


def read_frame(path: Path) -> Fields:
    """A stored frame, in the whole mesh's numbering."""
    import meshio

    paths = [path]
    try:
        if path.suffix == ".pvtu":
            sources = ElementTree.parse(path).iter("Piece")
            paths = [path.with_name(piece.attrib["Source"]) for piece in sources]
        grids = [meshio.vtu.read(piece) for piece in paths]
    except (OSError, ElementTree.ParseError, meshio.ReadError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
    return join([_piece(grid) for grid in grids])


def _piece(grid: "meshio.Mesh") -> Piece:
    nodal = {name: v[:, :2] if v.ndim == 2 else v for name, v in grid.point_data.items()}
    cellwise = {name: values for name, (values,) in grid.cell_data.items()}
    ids = nodal.pop("node_id"), cellwise.pop("cell_id")
    return Piece(Fields(PlaneMesh(grid.points[:, :2], grid.cells[0].data), nodal, cellwise), *ids)
