"""The sections of a Gmsh file of version 4.0 or 4.1, as text or binary.

meshio keeps only the first physical group of an entity, and fails on an entity with none, on
partitions and on parametric nodes.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.shapes.model import CORNERS

_HEADING = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")
_NODES = CORNERS | {"vertex": 1, "line": 2}


class Entity(NamedTuple):
    """A point, curve, surface or volume of the geometry that was meshed."""

    tag: int  # of a partition's piece, that of the whole
    groups: tuple[int, ...] = ()  # physical; a minus only says that the group has it turned over
    partitions: tuple[int, ...] = ()


class ElementRun(NamedTuple):
    """The elements of one type in one entity."""

    type: str  # as meshio names it, such as tetra10
    dimension: int
    entity: Entity
    tags: np.ndarray
    nodes: np.ndarray  # their tags, a row an element


@dataclass
class Contents:
    """What a file says of its mesh."""

    node_tags: list[np.ndarray] = field(default_factory=list)
    points: list[np.ndarray] = field(default_factory=list)
    elements: list[ElementRun] = field(default_factory=list)
    entities: dict[tuple[int, int], Entity] = field(default_factory=dict)  # by dimension and tag
    names: dict[tuple[int, int], str] = field(default_factory=dict)  # of groups, likewise
    views: dict[str, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)  # tags, values

    @property
    def lacks_a_partition(self) -> bool:
        """Whether a partition has no elements here, though Gmsh would have saved some."""
        entities = self.entities.values()
        saved = [entity for entity in entities if entity.groups] or entities
        present = {own for run in self.elements for own in run.entity.partitions}
        return any(present.isdisjoint(entity.partitions) for entity in saved if entity.partitions)


class _Numbers:
    """The numbers of one section, taken in turn, however they are stored."""

    def __init__(self, body: bytes, types: dict[str, np.dtype] | None) -> None:
        self._types, self._at = types, 0
        self._body = body if types else np.array(body.split(), float).tobytes()

    def table(self, rows: int, *columns: tuple[str, int]) -> list[np.ndarray]:
        """So many rows, as an array for each kind and width of column."""
        stored = [
            (f"column{index}", self._types[kind] if self._types else float, (width,))
            for index, (kind, width) in enumerate(columns)
        ]
        found = np.frombuffer(self._body, stored, rows, self._at)
        self._at += found.nbytes
        return [
            found[f"column{index}"].astype(float if kind == "double" else np.int64)
            for index, (kind, _) in enumerate(columns)
        ]

    def take(self, kind: str, count: int) -> list[int]:
        return self.table(count, (kind, 1))[0].ravel().tolist()

    def counted(self) -> list[int]:
        """A list of tags that begins with its length."""
        return self.take("int", *self.take("size", 1))


class Reader:
    """Reads a file's sections into its `contents`."""

    def __init__(self, data: bytes) -> None:
        self.contents = Contents()
        self._types: dict[str, np.dtype] | None = None  # None for text
        self._is_4_0 = False
        readers = {
            b"MeshFormat": self._format,
            b"PhysicalNames": self._names,
            b"Entities": self._entities,
            b"PartitionedEntities": self._partitions,
            b"Nodes": self._nodes,
            b"Elements": self._elements,
            b"ElementData": self._view,
        }
        at = 0
        while heading := _HEADING.match(data, at):
            end = data.index(ending := b"$End" + heading[1], heading.end())
            if heading[1] in readers:  # the format lets any other section be passed over
                readers[heading[1]](data[heading.end() : end])
            at = end + len(ending)
        if data[at:].strip():
            raise ValueError("something lies between two sections")

    def _format(self, body: bytes) -> None:
        """Note the version, and how numbers are stored. A binary 1 shows the order of the bytes."""
        line, _, one = body.partition(b"\n")
        version, is_binary, size = line.split()
        self._is_4_0 = float(version) == 4
        if int(is_binary):
            order = "<" if one[0] == 1 else ">"
            codes = {"int": "i4", "size": f"u{int(size)}", "double": "f8"}
            self._types = {kind: np.dtype(order + code) for kind, code in codes.items()}

    def _names(self, body: bytes) -> None:
        for line in body.decode(errors="replace").strip().splitlines()[1:]:
            dimension, tag, name = line.split(maxsplit=2)
            self.contents.names[int(dimension), int(tag)] = name.strip().strip('"')

    def _groups(self, numbers: _Numbers, dimension: int) -> tuple[int, ...]:
        """An entity's physical groups, from between its bounding box and its boundary."""
        numbers.take("double", 6 if dimension or self._is_4_0 else 3)
        groups = tuple(numbers.counted())
        if dimension:
            numbers.counted()
        return groups

    def _entities(self, body: bytes) -> None:
        """Note the physical groups of each point, curve, surface and volume."""
        numbers = _Numbers(body, self._types)
        for dimension, count in enumerate(numbers.take("size", 4)):
            for _ in range(count):
                (tag,) = numbers.take("int", 1)
                groups = self._groups(numbers, dimension)
                self.contents.entities[dimension, tag] = Entity(tag, groups)

    def _partitions(self, body: bytes) -> None:
        """Note the pieces into which partitions cut the entities. Elements then name these."""
        numbers = _Numbers(body, self._types)
        _, ghosts = numbers.take("size", 2)
        numbers.take("int", 2 * ghosts)
        for dimension, count in enumerate(numbers.take("size", 4)):
            for _ in range(count):
                tag, parents_dimension, parent = numbers.take("int", 3)
                partitions = tuple(numbers.counted())
                groups = self._groups(numbers, dimension)
                # The wall between two partitions inherits groups that it is no member of.
                is_between = parents_dimension != dimension
                entity = Entity(tag) if is_between else Entity(parent, groups, partitions)
                self.contents.entities[dimension, tag] = entity

    def _block_count(self, numbers: _Numbers) -> int:
        return numbers.take("size", 2 if self._is_4_0 else 4)[0]

    def _block(self, numbers: _Numbers) -> tuple[int, int, int, int]:
        """The heading of a block: its entity's dimension and tag, its kind, and its length."""
        dimension, tag, kind = numbers.take("int", 3)
        if self._is_4_0:
            dimension, tag = tag, dimension
        return dimension, tag, kind, numbers.take("size", 1)[0]

    def _nodes(self, body: bytes) -> None:
        """Take the nodes. Version 4.0 puts each tag beside its node, and 4.1 lists them first."""
        numbers = _Numbers(body, self._types)
        for _ in range(self._block_count(numbers)):
            dimension, _, is_parametric, count = self._block(numbers)
            place = ("double", 3 + dimension * is_parametric)  # u, v and w follow x, y and z
            if self._is_4_0:
                tags, points = numbers.table(count, ("int", 1), place)
            else:
                (tags,), (points,) = numbers.table(count, ("size", 1)), numbers.table(count, place)
            self.contents.node_tags.append(tags.ravel())
            self.contents.points.append(points[:, :3])

    def _elements(self, body: bytes) -> None:
        """Take the elements, in a run for each entity and type."""
        from meshio.gmsh import gmsh_to_meshio_type

        numbers, stored = _Numbers(body, self._types), "int" if self._is_4_0 else "size"
        for _ in range(self._block_count(numbers)):
            dimension, tag, code, count = self._block(numbers)
            if (name := gmsh_to_meshio_type.get(code)) is None:
                raise UserError(f"has cells of Gmsh's type {code}; save it with order 1")
            size = _NODES.get(name) or int(re.sub(r"\D", "", name))
            tags, nodes = numbers.table(count, (stored, 1), (stored, size))
            entity = self.contents.entities.get((dimension, tag), Entity(tag))
            self.contents.elements.append(ElementRun(name, dimension, entity, tags.ravel(), nodes))

    def _view(self, body: bytes) -> None:
        """Take a value for each element, after three lists of strings, reals and integers."""
        lists = []
        for _ in range(3):
            count, body = body.split(b"\n", 1)
            *lines, body = body.split(b"\n", int(count))
            lists.append(lines)
        name = lists[0][0].decode(errors="replace").strip().strip('"')
        width, rows = int(lists[2][1]), int(lists[2][2])
        if width == 1:
            tags, values = _Numbers(body, self._types).table(rows, ("int", 1), ("double", 1))
            self.contents.views[name] = tags.ravel(), values.ravel()
