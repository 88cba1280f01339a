"""The time series for ParaView: a file for each frame and rank, and an index of our own.

No DOLFINx writer can take up a series again after a crash. A frame's time is its increment.
"""

from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np

from puck_pf.errors import InputError
from puck_pf.files.atomic import replacing, write_text
from puck_pf.meshes.plane_mesh import PlaneMesh
from puck_pf.physics import Floats
from puck_pf.results.fields import Fields
from puck_pf.results.folder import SERIES


def frame_name(increment: int, rank: int | None = None, suffix: str = "vtu") -> str:
    """A frame's place in the results folder."""
    return f"fields/frame_{increment:06}{'' if rank is None else f'_{rank}'}.{suffix}"


def in_space(values: Floats) -> Floats:
    """Plane vectors with a third component, as VTK wants them."""
    return np.pad(values, ((0, 0), (0, 1))) if values.ndim == 2 else values


def write_piece(path: Path, fields: Fields) -> None:
    """One rank's share of a frame, in single precision."""
    grid = meshio.Mesh(
        in_space(fields.mesh.points),
        [("quad", fields.mesh.cells.astype(np.int32))],
        point_data={name: in_space(v).astype(np.float32) for name, v in fields.nodal.items()},
        cell_data={name: [v.astype(np.float32)] for name, v in fields.cellwise.items()},
    )
    with replacing(path) as partial:
        meshio.vtu.write(partial, grid)


def write_pieces_index(path: Path, fields: Fields, pieces: list[str]) -> None:
    """The `.pvtu` that joins the ranks' pieces, which hold arrays like those of `fields`."""

    def arrays(named: dict[str, Floats]) -> str:
        vector = ' NumberOfComponents="3"'
        return "".join(
            f'<PDataArray type="Float32" Name="{name}"{vector if values.ndim == 2 else ""}/>\n'
            for name, values in named.items()
        )

    sources = "".join(f'<Piece Source="{Path(piece).name}"/>\n' for piece in pieces)
    _write_xml(
        path,
        "PUnstructuredGrid",
        '<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>\n'
        f"<PPointData>\n{arrays(fields.nodal)}</PPointData>\n"
        f"<PCellData>\n{arrays(fields.cellwise)}</PCellData>\n{sources}",
    )


def write_series(folder: Path, frames: dict[int, str]) -> None:
    """The `.pvd` that lists each increment's file."""
    rows = (f'<DataSet timestep="{time}" file="{name}"/>\n' for time, name in frames.items())
    _write_xml(folder / SERIES, "Collection", "".join(rows))


def _write_xml(path: Path, kind: str, body: str) -> None:
    head = f'<?xml version="1.0"?>\n<VTKFile type="{kind}" version="0.1">\n'
    write_text(path, f"{head}<{kind}>\n{body}</{kind}>\n</VTKFile>\n")


def read_series(folder: Path) -> dict[int, str]:
    """Each stored increment's file."""
    try:
        rows = ElementTree.parse(folder / SERIES).iter("DataSet")
        return {int(row.attrib["timestep"]): row.attrib["file"] for row in rows}
    except (OSError, ElementTree.ParseError) as error:
        raise InputError(f"{folder / SERIES} is missing or damaged: {error}") from None


def read_frame(path: Path) -> Fields:
    """A stored frame. A node that ranks shared appears once for each of them."""
    paths = [path]
    try:
        if path.suffix == ".pvtu":
            sources = ElementTree.parse(path).iter("Piece")
            paths = [path.with_name(piece.attrib["Source"]) for piece in sources]
        grids = [meshio.vtu.read(piece) for piece in paths]
    except (OSError, ElementTree.ParseError, meshio.ReadError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
    offsets = np.cumsum([0] + [len(grid.points) for grid in grids[:-1]])
    cells = np.vstack([g.cells[0].data + at for g, at in zip(grids, offsets, strict=True)])
    nodal = {n: np.concatenate([g.point_data[n] for g in grids]) for n in grids[0].point_data}
    return Fields(
        PlaneMesh(np.vstack([grid.points[:, :2] for grid in grids]), cells),
        {name: values[:, :2] if values.ndim == 2 else values for name, values in nodal.items()},
        {n: np.concatenate([g.cell_data[n][0] for g in grids]) for n in grids[0].cell_data},
    )
