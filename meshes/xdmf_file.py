"""XDMF meshes, with their tags. meshio stops at the second grid, which is how DOLFINx stores tags."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from .cleaning import RawMesh
from .plane_mesh import Indices, MeshError

# By name: the code in a mixed topology, the corners (0 for points and lines) and the nodes.
_SHAPES = {
    "polyvertex": (1, 0, 1),
    "polyline": (2, 0, 2),
    "edge3": (34, 0, 3),
    "triangle": (4, 3, 3),
    "triangle6": (36, 3, 6),
    "quadrilateral": (5, 4, 4),
    "quadrilateral8": (37, 4, 8),
    "quadrilateral9": (35, 4, 9),
}
MOST_TAGS = 200  # an attribute with more values is data, and no set of names


def read_xdmf(path: Path, read_text: Callable[[Path], str]) -> RawMesh:
    """Read the first grid, and the tags of all. A tag becomes the set `name=value`."""
    try:
        text = re.sub(r"^\s*<\?xml.*?\?>", "", read_text(path))
        return _read(ElementTree.fromstring(text), path.parent)
    except MeshError:
        raise
    except (ElementTree.ParseError, OSError, KeyError, IndexError, ValueError, TypeError) as error:
        raise MeshError(f"it, or the file with its data, is missing or damaged: {error}") from None


def _read(root: Element, folder: Path) -> RawMesh:
    grids = [grid for grid in root.iter("Grid") if grid.find("Topology") is not None]
    geometry = grids[0].find("Geometry") if grids else None
    if geometry is None:
        raise MeshError("it has no grid with a topology and a geometry")
    layout = geometry.get("GeometryType") or geometry.get("Type") or "XYZ"
    if layout.upper() not in ("XY", "XYZ"):
        raise MeshError(f"its geometry is of type {layout}, and not XY or XYZ")
    points = _array(geometry, folder).reshape(-1, len(layout))
    raw = RawMesh(np.arange(len(points)), points)
    for grid in grids:
        own = grid.find("Geometry")
        if own is not None and not np.array_equal(_array(own, folder).ravel(), points.ravel()):
            raise MeshError("it has several meshes; save one to a file")
        blocks = list(_blocks(grid.findall("Topology")[0], folder))
        if not raw.blocks:
            raw.blocks = [(corners, rows) for corners, rows in blocks if corners]
        for attribute in grid.findall("Attribute"):
            _add_tags(raw, attribute, _array(attribute, folder).ravel(), blocks)
    return raw


def _array(parent: Element, folder: Path) -> np.ndarray:
    item = parent.findall("DataItem")[0]
    text, storage = (item.text or "").strip(), item.get("Format", "XML").upper()
    if storage == "HDF":
        name, _, dataset = text.rpartition(":")
        with h5py.File(folder / name, "r") as file:
            return np.asarray(file[dataset])
    kind = (item.get("DataType") or item.get("NumberType") or "Float").lower()[0]
    if storage == "BINARY":
        values = np.fromfile(folder / text, f"{kind}{item.get('Precision', 4)}")
    else:
        values = np.array(text.split(), float)
    return values.reshape([int(size) for size in item.attrib["Dimensions"].split()])


def _blocks(topology: Element, folder: Path) -> Iterator[tuple[int, Indices]]:
    """Runs of cells of one shape, with their number of corners."""
    kind = topology.get("TopologyType") or topology.get("Type") or ""
    name, numbers = kind.lower().replace("_", ""), _array(topology, folder).astype(np.int64).ravel()
    if name in _SHAPES:
        yield _SHAPES[name][1], numbers.reshape(-1, _SHAPES[name][2])
        return
    if name != "mixed":
        raise MeshError(f"its {kind} cells are 3D, or no triangles or quadrilaterals")
    by_code = {code: (corners, nodes) for code, corners, nodes in _SHAPES.values()}
    runs: list[tuple[tuple[int, int], list[Indices]]] = []
    at = 0
    while at < len(numbers):
        if numbers[at] not in by_code:
            raise MeshError(
                f"its cells of type {numbers[at]} are 3D, or no triangles or quadrilaterals"
            )
        corners, nodes = by_code[numbers[at]]
        if numbers[at] <= 2:  # these state their number of nodes
            at, nodes = at + 1, max(1, int(numbers[at + 1]))
        if not runs or runs[-1][0] != (corners, nodes):
            runs.append(((corners, nodes), []))
        runs[-1][1].append(numbers[at + 1 : at + 1 + nodes])
        at += 1 + nodes
    for (corners, nodes), rows in runs:
        yield corners, np.array(rows).reshape(len(rows), nodes)


def _add_tags(
    raw: RawMesh, attribute: Element, values: np.ndarray, blocks: list[tuple[int, Indices]]
) -> None:
    if attribute.get("Center", "Node") == "Node":
        blocks = [(0, raw.labels[:, None])]
    ends = np.cumsum([len(rows) for _, rows in blocks])
    if (
        len(values) != ends[-1]
        or (values != np.round(values)).any()
        or len(np.unique(values)) > MOST_TAGS
    ):
        return
    for (_, rows), tags in zip(blocks, np.split(values, ends[:-1]), strict=True):
        for tag in np.unique(tags):
            raw.add_to_set(f"{attribute.get('Name')}={tag:.0f}", rows[tags == tag].ravel())
