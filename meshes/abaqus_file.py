"""The mesh and the sets of an Abaqus `.inp` file. meshio knows no parts, instances or layers."""

import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from .abaqus_deck import Keyword, Line, read_keywords
from .cleaning import RawMesh
from .plane_mesh import Floats, MeshError

_PLANE = re.compile(r"(CPS|CPEG?|CG?AX|DCAX|DC2D|S|STRI|M3D)([34689])(5?[A-Z]*5?)")
_BESIDE = re.compile(
    r"(T[23]D|B[23]\d|R[B23]|CONN|SPRING|DASHPOT|MASS|ROTARYI|DCOUP|GAP|PIPE|DC1D).*"
)
_SOLID = re.compile(r"(C3D|DC3D|AC3D|SC\d|CSS|COH3D).*")
_GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy")
_CONSTRAINTS = ("tie", "equation", "mpc", "coupling", "contactpair", "rigidbody")
_INSTANCE = 10**11  # a node's label here is its instance's number times this, plus its own


@dataclass
class Scope:
    """A part, an instance or the assembly. Sets are keyed by their name in lower case."""

    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, tuple[int, list[int]]] = field(default_factory=dict)  # corners, and nodes
    nsets: dict[str, set[int]] = field(default_factory=dict)
    elsets: dict[str, set[int]] = field(default_factory=dict)
    surfaces: dict[str, set[int]] = field(default_factory=dict)


def read_inp(path: Path, read_text: Callable[[Path], str]) -> RawMesh:
    """Read a deck. Its materials, steps and boundary conditions are ignored."""
    deck = _Deck()
    for keyword in read_keywords(path, read_text):
        deck.take(keyword)
    return deck.mesh()


class _Deck:
    """Takes keywords in order. Each finished instance is merged into `model` under new labels."""

    def __init__(self) -> None:
        self.model = self.scope = Scope()
        self.parts: dict[str, Scope] = {}
        self.instances: dict[str, int] = {}
        self.opening: Keyword | None = None  # of the present instance
        self.spelling: dict[str, str] = {}
        self.user_nodes: dict[str, int] = {}
        self.notes: dict[str, None] = {}

    def take(self, keyword: Keyword) -> None:
        name, options = keyword.name, keyword.options
        if name == "part":
            self.scope = self.parts[keyword.option("name").lower()] = Scope()
        elif name == "instance":
            part = keyword.option("part")
            if part.lower() not in self.parts:
                raise keyword.line.error(f"there is no part '{part}'")
            self.scope, self.opening = deepcopy(self.parts[part.lower()]), keyword
        elif name in ("endpart", "endinstance"):
            if self.opening:
                self._merge(self.opening.option("name"), self.scope, self.opening.data)
            self.scope, self.opening = self.model, None
        elif name == "userelement":
            count, dimensions = keyword.option("nodes"), options.get("coordinates", "2")
            plane = count.isdecimal() and (dimensions != "3" or count in ("1", "2", "3", "4"))
            self.user_nodes[keyword.option("type").upper()] = int(count) if plane else 0
        elif name in ("node", "element", "nset", "elset", "surface"):
            getattr(self, f"_{name}")(keyword)
        elif (name in _GENERATORS and options.get("shiftnodes") != "0") or (
            name == "system" and keyword.data
        ):
            raise keyword.line.error(
                f"*{name} is not read: export a deck that lists every node and cell"
            )
        elif name == "orientation":
            self.notes.setdefault(
                "The deck's *Orientation is ignored: the case gives the fibres' angle."
            )
        elif name in ("solidsection", "shellsection") and keyword.data:
            if not re.fullmatch(r"(1\.?0*)?", thickness := "".join(keyword.data[0].words[:1])):
                self.notes.setdefault(
                    f"The deck's thickness, {thickness}, is ignored: the case gives it."
                )
        elif name in _CONSTRAINTS:
            self.notes.setdefault(
                f"The deck's *{name} is ignored: cells are joined by shared nodes only."
            )

    def _members(self, sets: dict[str, set[int]], name: str) -> set[int]:
        self.spelling.setdefault(name.lower(), name)
        return sets.setdefault(name.lower(), set())

    def _node(self, keyword: Keyword) -> None:
        if keyword.options.get("system", "R").upper() != "R":
            raise keyword.line.error("only Cartesian coordinates are read")
        labels = []
        for line in keyword.data:
            if (
                len(numbers := line.reals()) < 3
                or not line.words[0].isdecimal()
                or numbers[0] > 1e10
            ):
                raise line.error(f"expected a node's label, x and y, not '{line.text[:60]}'")
            label, point = int(numbers[0]), [*numbers[1:], 0.0][:3]
            if self.scope.nodes.setdefault(label, point) != point:
                raise line.error(f"node {label} is defined twice, at different places")
            labels.append(label)
        if "nset" in keyword.options:
            self._members(self.scope.nsets, keyword.option("nset")).update(labels)

    def _element(self, keyword: Keyword) -> None:
        count = self._node_count(keyword)
        corners = {3: 3, 6: 3, 4: 4, 8: 4, 9: 4}.get(count or 0, 0)
        labels = []
        for line, (label, *nodes) in _records(keyword.data, count):
            if self.scope.elements.setdefault(label, (corners, nodes))[1] != nodes:
                raise line.error(f"element {label} is defined twice, with different nodes")
            labels.append(label)
        if "elset" in keyword.options:
            self._members(self.scope.elsets, keyword.option("elset")).update(labels)

    def _node_count(self, keyword: Keyword) -> int | None:
        """None for the lines and points that lie beside the cells."""
        kind = keyword.option("type").upper()
        if _SOLID.fullmatch(kind) or self.user_nodes.get(kind) == 0:
            raise keyword.line.error(f"{kind} is a 3D cell; the model is plane")
        if plane := _PLANE.fullmatch(kind):
            if re.match("CPE|CG?AX|DCAX", kind):
                self.notes.setdefault(f"The deck's {kind} cells are solved in plane stress.")
            return int(plane[2])
        if re.fullmatch(r"V?U\d+", kind):
            if kind not in self.user_nodes:
                return len(keyword.data[0].integers()) - 1 if keyword.data else None
            return self.user_nodes[kind]
        if _BESIDE.fullmatch(kind):
            return None
        raise keyword.line.error(
            f"element type {kind} is not a triangle or quadrilateral that is read"
        )

    def _nset(self, keyword: Keyword) -> None:
        members = self._members(self.scope.nsets, keyword.option("nset"))
        if "elset" in keyword.options:
            members |= self._nodes_of(
                self._named(self.scope.elsets, keyword.option("elset"), keyword.line)
            )
        members |= self._listed(self.scope.nsets, keyword)

    def _elset(self, keyword: Keyword) -> None:
        listed = self._listed(self.scope.elsets, keyword)
        self._members(self.scope.elsets, keyword.option("elset")).update(listed)

    def _surface(self, keyword: Keyword) -> None:
        """The nodes of a surface made of nodes, or of cells' numbered faces."""
        kind, nodes = keyword.options.get("type", "element").lower(), set()
        for line in keyword.data if "combine" not in keyword.options else ():
            name, face = [*line.words, "", ""][:2]
            if kind == "node":
                nodes |= self._named(self.scope.nsets, name, line)
            elif kind == "element" and re.fullmatch("[SE][1-4]", face.upper()):
                for label in self._named(self.scope.elsets, name, line):
                    corners, own = self.scope.elements.get(label, (0, []))
                    nodes |= {own[(int(face[1]) - i) % corners] for i in (0, 1) if corners}
            else:
                return
        if nodes:
            self._members(self.scope.surfaces, keyword.option("name")).update(nodes)

    def _listed(self, sets: dict[str, set[int]], keyword: Keyword) -> set[int]:
        """The labels, ranges and other sets on a set's data lines."""
        instance = keyword.options.get("instance", "")
        if instance and instance.lower() not in self.instances:
            raise keyword.line.error(f"there is no instance '{instance}'")
        labels: set[int] = set()
        for line in keyword.data:
            if "generate" in keyword.options:
                span = [*line.integers(), 1]
                if len(span) < 3 or not span[2] or not 0 <= (span[1] - span[0]) / span[2] < 2e7:
                    raise line.error("generate needs a first label, a last one and a step")
                offset = self.instances.get(instance.lower(), 0)
                labels.update(range(offset + span[0], offset + span[1] + 1, span[2]))
            else:
                for word in filter(None, line.words):
                    labels |= self._named(sets, f"{instance}.{word}" if instance else word, line)
        return labels

    def _named(self, sets: dict[str, set[int]], word: str, line: Line) -> set[int]:
        """A label or a set, either of them perhaps as `instance.name`."""
        instance, _, label = word.lower().rpartition(".")
        if label.isdecimal() and len(label) < 11 and (not instance or instance in self.instances):
            return {self.instances.get(instance, 0) + int(label)}
        if word.lower() not in sets:
            raise line.error(f"the set '{word}' is not defined before this line")
        return sets[word.lower()]

    def _nodes_of(self, elements: set[int]) -> set[int]:
        return {node for label in elements for node in self.scope.elements.get(label, (0, []))[1]}

    def _merge(self, name: str, scope: Scope, placement: list[Line]) -> None:
        offset = self.instances[name.lower()] = _INSTANCE * (len(self.instances) + 1)
        points = _placed(np.array(list(scope.nodes.values())).reshape(-1, 3), placement)
        self.model.nodes.update(
            zip((offset + label for label in scope.nodes), points.tolist(), strict=True)
        )
        for label, (corners, nodes) in scope.elements.items():
            self.model.elements[offset + label] = corners, [offset + node for node in nodes]
        for kind in ("nsets", "elsets", "surfaces"):
            for key, labels in getattr(scope, kind).items():
                members = self._members(getattr(self.model, kind), f"{name}.{self.spelling[key]}")
                members.update(offset + label for label in labels)

    def mesh(self) -> RawMesh:
        if self.opening:
            raise self.opening.line.error("*End Instance is missing")
        if not self.instances:  # parts with no assembly stand where they were drawn
            for name, part in self.parts.items():
                self._merge(name, part, [])
        model = self.scope = self.model
        raw = RawMesh(
            np.array(list(model.nodes), np.int64),
            np.array(list(model.nodes.values())).reshape(-1, 3),
            notes=list(self.notes),
        )
        blocks: dict[tuple[int, int], list[list[int]]] = {}
        for label, (corners, nodes) in model.elements.items():
            for node in nodes[:corners]:
                if node not in model.nodes:
                    raise MeshError(
                        f"element {label % _INSTANCE} uses node {node % _INSTANCE}, which is not defined"
                    )
            if corners:
                blocks.setdefault((corners, len(nodes)), []).append(nodes)
        raw.blocks = [(corners, np.array(rows, np.int64)) for (corners, _), rows in blocks.items()]

        # Abaqus/CAE gives an edge's nodes and the cells along it one name: the nodes are meant.
        sets = {key: self._nodes_of(labels) for key, labels in model.elsets.items()}
        sets |= model.surfaces | model.nsets
        for key, labels in sets.items():
            instance, _, short = key.partition(".")
            names = [key] + ([short] if instance in self.instances and short not in sets else [])
            for name in names if not (short or key).startswith("_") or key in model.nsets else ():
                raw.add_to_set(self.spelling[name], np.array(sorted(labels), np.int64))
        return raw


def _records(lines: list[Line], nodes: int | None) -> Iterator[tuple[Line, list[int]]]:
    """Each element's label and nodes, which may run over several lines."""
    record: list[int] = []
    for line in lines:
        if nodes is None and not all(word.isdecimal() for word in line.words):
            continue  # a spring or connector between instances
        record += line.integers()
        if nodes is not None and len(record) <= nodes and line is not lines[-1]:
            continue
        if nodes is not None and len(record) != nodes + 1:
            raise line.error(f"expected an element's label and its {nodes} nodes")
        if record:
            yield line, record
        record = []


def _placed(points: Floats, placement: list[Line]) -> Floats:
    """An instance is moved, and then turned about an axis through two points."""
    for line in placement:
        numbers = np.array(line.reals())
        if len(numbers) <= 3:
            points = points + np.pad(numbers, (0, 3 - len(numbers)))
        elif (
            len(numbers) == 7
            and np.isfinite(numbers).all()
            and (axis := numbers[3:6] - numbers[:3]).any()
        ):
            turn = Rotation.from_rotvec(numbers[6] * axis / np.linalg.norm(axis), degrees=True)
            points = (points - numbers[:3]) @ turn.as_matrix().T + numbers[:3]
        else:
            raise line.error("expected an instance's translation or rotation")
    return points
