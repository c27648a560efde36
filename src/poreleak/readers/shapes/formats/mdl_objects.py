"""The objects that an MDL file defines, and those that it instantiates."""

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.shapes.formats.mdl_text import Words

_BOX = {"LEFT": [0, 1, 3, 2], "RIGHT": [4, 6, 7, 5], "FRONT": [0, 4, 5, 1], "BACK": [2, 3, 7, 6]}
_BOX |= {"BOTTOM": [0, 2, 6, 4], "TOP": [1, 5, 7, 3]}
_KINDS = ("OBJECT", "POLYGON_LIST", "BOX", "VOXEL_LIST")
_CHOICES = ("ELEMENT_LIST", "INCLUDE_ELEMENTS", "EXCLUDE_ELEMENTS")
_CHOICES_OF_REGION = ("INCLUDE_REGION", "EXCLUDE_REGION")
_CHOICES_OF_PATCH = ("INCLUDE_PATCH", "EXCLUDE_PATCH")


class Move(NamedTuple):
    """A TRANSLATE, SCALE or ROTATE."""

    verb: str
    amount: np.ndarray  # for a rotation, along its axis and as long as its angle in degrees

    def applied(self, vertices: np.ndarray) -> np.ndarray:
        from scipy.spatial.transform import Rotation

        if self.verb == "ROTATE":
            return Rotation.from_rotvec(self.amount, degrees=True).apply(vertices)
        return vertices + self.amount if self.verb == "TRANSLATE" else vertices * self.amount


@dataclass(eq=False)
class Definition:
    """The triangles of a polygon list or a box, with its own moves already made."""

    name: str
    vertices: np.ndarray
    faces: np.ndarray
    is_removed: np.ndarray  # for each face
    # For each face, whether it is in the region; None if the region is part of a box's side.
    regions: dict[str, np.ndarray | None] = field(default_factory=dict)
    removes_a_region: bool = False


class Instance(NamedTuple):
    """A copy of a definition within some objects."""

    definition: Definition
    path: tuple[str, ...] = ()  # the names of those objects, from the outermost
    moves: tuple[Move, ...] = ()  # in the order that they are made


class Scene:
    """Reads all of a file's geometry, and passes over the rest."""

    def __init__(self, words: Words) -> None:
        self.definitions: list[Definition] = []
        self.world: list[Instance] = []
        self.missing: list[str] = []  # objects that are copied, and defined nowhere
        self.has_unread_include = False
        self._words = words
        self._objects: dict[str, list[Instance]] = {}  # by their full names
        while word := words.peek():
            if words.takes("INSTANTIATE"):
                self.world += self._object("")
            elif self._is_at_object():
                self._object("")
            elif words.takes("DEFINE_SURFACE_REGIONS"):
                self._later_regions()
            elif words.peek(1) == "=":
                self.has_unread_include |= word == "INCLUDE_FILE"
                words.assign()
            else:
                words.skip()

    def _is_at_object(self) -> bool:
        name, kind = self._words.peek(), self._words.peek(1)
        return name.isidentifier() and (kind in _KINDS or kind.endswith("RELEASE_SITE"))

    def _object(self, outer: str) -> list[Instance]:
        """Take an object of any kind, and give the surfaces that it stands for."""
        name, kind = self._words.take(), self._words.take()
        if kind == "VOXEL_LIST":
            raise UserError("holds a VOXEL_LIST; export its surface as a POLYGON_LIST")
        if kind == "OBJECT":
            instances = self._group(outer + name)
        elif kind in _KINDS:
            instances = [Instance(self._definition(name, kind))]
        else:  # a site where molecules are released
            self._words.skip()
            instances = []
        self._objects[outer + name] = instances
        return [instance._replace(path=(name, *instance.path)) for instance in instances]

    def _group(self, name: str) -> list[Instance]:
        """Take a copy of another object, or a list of objects, and the moves that follow."""
        words, instances, moves = self._words, [], []
        if words.peek() != "{":
            instances += self._named(words.take())
        words.expect("{")
        while not words.takes("}"):
            if self._is_at_object():
                instances += self._object(f"{name}.")
            else:
                moves.append(self._move())
        return [instance._replace(moves=(*instance.moves, *moves)) for instance in instances]

    def _named(self, name: str) -> list[Instance]:
        if name not in self._objects:
            self.missing.append(name)
        return self._objects.get(name, [])

    def _move(self) -> Move:
        """Take a TRANSLATE, a SCALE or a ROTATE."""
        words = self._words
        if (verb := words.take()) not in ("TRANSLATE", "SCALE", "ROTATE"):
            raise UserError(f"has {verb[:40]} within an object, where it is not understood")
        words.expect("=")
        amount = np.asarray(words.value())
        if verb == "ROTATE":
            words.expect(",")
            amount = amount / np.linalg.norm(amount) * words.value()
        return Move(verb, amount)

    def _definition(self, name: str, kind: str) -> Definition:
        """Take the body of a polygon list or a box, with its regions, removals and moves."""
        words = self._words
        words.expect("{")
        vertices, faces = self._box() if kind == "BOX" else self._polygons()
        if faces.min() < 0 or faces.max() >= len(vertices):
            raise UserError(f"is damaged: a face of {name} names a vertex that it does not have")
        own = Definition(name, vertices, faces, np.zeros(len(faces), bool))
        while not words.takes("}"):
            if words.takes("DEFINE_SURFACE_REGIONS"):
                words.expect("{")
                while not words.takes("}"):
                    region = words.take()
                    own.regions[region] = self._elements(own)
            elif words.takes("REMOVE_ELEMENTS"):
                self._remove(own)
            elif words.peek() == "ASPECT_RATIO":  # which only divides a box's sides
                words.assign()
            else:
                own.vertices = self._move().applied(own.vertices)
        self.definitions.append(own)
        return own

    def _box(self) -> tuple[np.ndarray, np.ndarray]:
        """Take two opposite corners, and give the box's vertices and triangles."""
        words = self._words
        words.expect("CORNERS")
        words.expect("=")
        low = words.value()
        words.expect(",")
        vertices = np.array(list(itertools.product(*zip(low, words.value(), strict=True))))
        return vertices, np.array(list(_BOX.values()))[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)

    def _polygons(self) -> tuple[np.ndarray, np.ndarray]:
        """Take the lists of vertices and of triangles."""
        self._words.expect("VERTEX_LIST")
        vertices = self._words.rows()
        self._words.expect("ELEMENT_CONNECTIONS")
        return vertices, self._words.rows().astype(np.int64)

    def _remove(self, own: Definition) -> None:
        """Take the brace after REMOVE_ELEMENTS, and mark those faces."""
        regions_used: list[str] = []
        if (removed := self._elements(own, regions_used)) is None:
            raise UserError(
                f"removes a patch from a side of {own.name}; export that box as a POLYGON_LIST"
            )
        own.is_removed |= removed
        own.removes_a_region |= bool(regions_used)

    def _later_regions(self) -> None:
        """Take regions that are defined apart from their objects, each as object[region]."""
        words = self._words
        words.expect("{")
        while not words.takes("}"):
            instances = self._objects.get(words.take())
            words.expect("[")
            region = words.take()
            words.expect("]")
            if instances:
                own = instances[0].definition
                own.regions[region] = self._elements(own)
            else:
                words.skip()

    def _elements(
        self, own: Definition, regions_used: list[str] | None = None
    ) -> np.ndarray | None:
        """Take a brace that chooses faces, and give them; or None if it chooses a patch.

        As in MCell, a first choice that excludes does so from all the faces.
        """
        words = self._words
        words.expect("{")
        chosen, is_whole = np.full(len(own.faces), words.peek().startswith("EXCLUDE_")), True
        if words.peek(1) != "=":  # a bare list, as REMOVE_ELEMENTS allows
            chosen[self._list_of(own)] = True
        while not words.takes("}"):
            verb = words.peek()
            if verb not in (*_CHOICES, *_CHOICES_OF_REGION):  # or it tells of molecules
                is_whole &= verb not in _CHOICES_OF_PATCH
                words.skip()
                continue
            words.take()
            words.expect("=")
            if verb in _CHOICES:
                words.expect("[")
                faces = self._list_of(own)
                words.expect("]")
            else:
                name = words.take()
                if regions_used is not None:
                    regions_used.append(name)
                region = np.ones(len(chosen), bool) if name == "ALL" else own.regions[name]
                is_whole &= region is not None
                faces = np.zeros(len(chosen), bool) if region is None else region
            chosen[faces] = not verb.startswith("EXCLUDE_")
        return chosen if is_whole else None

    def _list_of(self, own: Definition) -> np.ndarray:
        """Take numbers, ranges and a box's sides, and say of each face whether it is among them."""
        words, listed = self._words, np.zeros(len(own.faces), bool)
        while words.peek() not in ("]", "}"):
            if words.takes("ALL_ELEMENTS"):
                first, last = 0, len(listed)
            elif words.peek() in _BOX:
                first = 2 * list(_BOX).index(words.take())
                last = first + 1
            else:
                first = int(words.value())
                last = int(words.value()) if words.takes("TO") else first
            listed[first : last + 1] = True
            if not words.takes(","):
                break
        return listed
