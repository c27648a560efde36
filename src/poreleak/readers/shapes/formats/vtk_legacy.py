"""VTK's legacy files, as text or binary: surfaces, cells and voxels.

meshio reads no surfaces of this kind, passes over cells that it does not know, and turns each voxel
into a cell.
"""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.formats import vtk_cells
from poreleak.readers.shapes.formats.vtk_cells import CellList
from poreleak.readers.shapes.model import MeshModel

MOST_NAMES = 1000  # an array with more strings identifies its cells, and names no region
_TYPES = {"char": "i1", "signed_char": "i1", "short": "i2", "int": "i4", "long": "i8"}
_TYPES |= {f"unsigned_{name}": f"u{code[1]}" for name, code in _TYPES.items()}
_TYPES |= {"float": "f4", "double": "f8", "vtkidtype": "i4", "bit": "u1"}
_LISTS = {"VERTICES": vtk_cells.VERTEX, "LINES": vtk_cells.LINE, "POLYGONS": vtk_cells.POLYGON}
_LISTS |= {"TRIANGLE_STRIPS": vtk_cells.STRIP, "CELLS": 0}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
_WIDTHS |= {"TENSORS6": 6, "EDGE_FLAGS": 1}
_LENGTH_BYTES = (8, 4, 2, 1)  # of a binary string's length, by the first two bits of it
_LINE = re.compile(rb"\s*([^\n]*)\n?")


def holds_voxels(path: Path) -> bool:
    """Whether a .vtk file is a stack, and not a mesh."""
    with path.open("rb") as file:
        return bool(
            re.search(rb"(?i)DATASET\s+STRUCTURED_POINTS", file.read(1024).replace(b"\0", b""))
        )


class LegacyFile:
    """All the points, cells and arrays of a file, read section by section."""

    def __init__(self, path: Path) -> None:
        data = contents.read_bytes(path, limits.MOST_BYTES)
        self._is_binary = bool(re.search(rb"(?im)^BINARY\s*$", data[:1024]))
        self._data = data if self._is_binary else contents.decode(data).encode()
        start = re.search(rb"(?im)^\s*DATASET\s+(\w+)", self._data[:2048])
        assert start
        if (kind := start[1].decode().upper()) in ("STRUCTURED_GRID", "RECTILINEAR_GRID"):
            raise UserError(f"holds a {kind}; save it as an image, or as an unstructured grid")
        self._at, self._count = start.end(), 0
        self.points, self.points_type = np.empty((0, 3)), ""
        self.lists: dict[str, CellList] = {}
        self.geometry: dict[str, list[float]] = {}  # of voxels
        self.arrays: dict[str, dict[str, np.ndarray]] = {"POINT_DATA": {}, "CELL_DATA": {}}
        self.cell_names: dict[str, np.ndarray] = {}  # arrays of strings
        self._arrays: dict[str, np.ndarray] = {}  # those of the section under way
        while words := self._line():
            self._section(words[0].upper(), words[1:])

    def _line(self) -> list[str]:
        """Take the words of the next line that is not empty."""
        line = _LINE.match(self._data, self._at)
        assert line
        self._at = line.end()
        return line[1].decode("latin-1").split()

    def _peek(self) -> str:
        """The next keyword, which is not taken."""
        at, words = self._at, self._line()
        self._at = at
        return words[0].upper() if words else ""

    def _numbers(self, count: int, kind: str) -> np.ndarray:
        """Take so many numbers of one of VTK's types. Binary ones are big-endian."""
        name = kind.lower()
        dtype = np.dtype(_TYPES.get(name) or name.removeprefix("vtktype")).newbyteorder(">")
        if self._is_binary:
            packed = name == "bit"
            found = np.frombuffer(self._data, dtype, -(-count // 8) if packed else count, self._at)
            self._at += found.nbytes
            return np.unpackbits(found)[:count] if packed else found.astype(dtype.newbyteorder("="))
        words = self._data[self._at :].split(None, count)
        self._at = len(self._data) - (len(words.pop()) if len(words) > count else 0)
        return np.array(words, float if dtype.kind == "f" else np.int64).reshape(count)

    def _section(self, name: str, words: list[str]) -> None:
        """Take the section that begins with this keyword and these words."""
        if name == "POINTS":
            self.points = self._numbers(3 * int(words[0]), words[1])
            self.points_type = words[1].lower()
            self._skip_metadata(3)
        elif name in _LISTS:
            self.lists[name] = self._cells(int(words[0]), int(words[1]), _LISTS[name])
        elif name == "CELL_TYPES":
            types = self._numbers(int(words[0]), "int")
            self.lists["CELLS"] = self.lists["CELLS"]._replace(types=types)
        elif name in ("DIMENSIONS", "SPACING", "ASPECT_RATIO", "ORIGIN"):
            self.geometry[name] = list(map(float, words))
        elif name in self.arrays:
            limits.check_voxels([int(words[0])])
            self._arrays, self._count = self.arrays[name], int(words[0])
        elif name == "FIELD":
            for _ in range(int(words[1])):
                self._field()
        else:
            self._attribute(name, words)

    def _cells(self, count: int, size: int, kind: int) -> CellList:
        """Take a list of cells: offsets and nodes apart, or each cell's size before its nodes."""
        if self._peek() == "OFFSETS":  # from version 5
            ends = self._numbers(count, self._line()[1])[1:]
            self._skip_metadata(1)
            nodes = self._numbers(size, self._line()[1])
            self._skip_metadata(1)
            return CellList.by_ends(nodes, ends, kind)
        nodes = self._numbers(size, "int").astype(np.int64)
        heads, listed = [0], nodes.tolist()
        for _ in range(count):
            heads.append(heads[-1] + 1 + listed[heads[-1]])
        starts = np.array(heads[:-1], np.int64)
        return CellList(nodes, starts + 1, nodes[starts], np.full(count, kind))

    def _whole_line(self) -> bytes:
        """The next line, even if it is empty."""
        end = self._data.find(b"\n", self._at)
        if self._at >= len(self._data):
            raise ValueError("cut short")
        end = len(self._data) if end < 0 else end
        line, self._at = self._data[self._at : end], end + 1
        return line.strip()

    def _strings(self, count: int) -> list[str]:
        """So many strings: each a line of text, or in binary each after its length."""
        if not self._is_binary:
            return [unquote(self._whole_line().decode()) for _ in range(count)]
        strings = []
        for _ in range(count):
            size = _LENGTH_BYTES[self._data[self._at] >> 6]
            stored = int.from_bytes(self._data[self._at : self._at + size], "big")
            start, length = self._at + size, stored % 2 ** (8 * size - 2)
            strings.append(self._data[start : start + length].decode(errors="replace"))
            self._at = start + length
        return strings

    def _array(self, name: str, count: int, width: int, kind: str) -> np.ndarray | None:
        """An array's numbers, with its metadata passed. Strings on cells become their names."""
        found = None
        if kind.lower() in ("string", "utf8_string"):
            strings = np.array(self._strings(count * width))
            if self._arrays is self.arrays["CELL_DATA"] and len(strings) == self._count:
                self.cell_names[name] = strings
        elif kind.lower() == "variant":  # each is a line of text, even in a binary file
            for _ in range(count * width):
                self._line()
        else:
            found = self._numbers(count * width, kind)
        self._skip_metadata(width)
        return found

    def _skip_metadata(self, width: int) -> None:
        """Pass any metadata of an array with so many components. An empty line ends it."""
        if self._peek() != "METADATA":
            return
        self._line()
        while self._at < len(self._data) and (line := self._whole_line()):
            if line.upper() == b"COMPONENT_NAMES":  # of which any may be empty
                for _ in range(width):
                    self._whole_line()

    def _field(self) -> None:
        """Take one array of a FIELD, and keep it if it has one number for each point or cell."""
        if (words := self._line()) == ["NULL_ARRAY"]:
            return
        name, width, count, kind = words
        found = self._array(name, int(count), int(width), kind)
        if found is not None and len(found) == self._count:
            self._arrays[unquote(name)] = found

    def _attribute(self, name: str, words: list[str]) -> None:
        """Take scalars, vectors or the like, and keep those that could be labels."""
        colour = "unsigned_char" if self._is_binary else "float"
        if name == "LOOKUP_TABLE":
            self._numbers(4 * int(words[1]), colour)
            return
        if name == "SCALARS":
            width, kind = int([*words, "1"][2]), words[1]
            if self._peek() == "LOOKUP_TABLE":
                self._line()
        elif name == "COLOR_SCALARS":
            width, kind = int(words[1]), colour
        elif name == "TEXTURE_COORDINATES":
            width, kind = int(words[1]), words[2]
        else:
            width, kind = _WIDTHS[name], words[1]
        found = self._array(words[0], self._count, width, kind)
        if found is not None and width == 1 and not name.endswith(("_IDS", "_FLAGS")):
            is_scaled = name == "COLOR_SCALARS" and not self._is_binary
            self._arrays[unquote(words[0])] = np.rint(255 * found) if is_scaled else found


def read(path: Path) -> MeshModel:
    """The file's cells, with their arrays as tags and their strings as names."""
    file = LegacyFile(path)
    lists = [file.lists[name] for name in _LISTS if name in file.lists]  # as VTK numbers them
    if "CELLS" in file.lists and not file.lists["CELLS"].types.any():
        raise ValueError("the cells have no types")
    is_single = "CELLS" in file.lists and file.points_type == "float"
    points = file.points.astype(np.float32) if is_single else file.points
    model = vtk_cells.model_of(str(path), points, lists, file.arrays["CELL_DATA"])
    for strings in file.cell_names.values():
        different = np.unique(strings).tolist()
        # A number as a name would hide the tag or the piece that has it.
        for name in different if len(different) <= MOST_NAMES else ():
            if name and not name.isdecimal():
                model.name(name, np.flatnonzero(strings == name))
    return model
