"""VTK's legacy files, as text or binary: surfaces, cells and voxels.

meshio reads no surfaces of this kind, passes over cells that it does not know, and turns each voxel
into a cell.
"""

import re
from pathlib import Path

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.formats import vtk_cells
from poreleak.readers.shapes.formats.vtk_cells import CellList
from poreleak.readers.shapes.model import Model

_TYPES = {"char": "i1", "signed_char": "i1", "short": "i2", "int": "i4", "long": "i8"}
_TYPES |= {f"unsigned_{name}": f"u{code[1]}" for name, code in _TYPES.items()}
_TYPES |= {"float": "f4", "double": "f8", "vtkidtype": "i4", "bit": "u1"}
_LISTS = {"VERTICES": vtk_cells.VERTEX, "LINES": vtk_cells.LINE, "POLYGONS": vtk_cells.POLYGON}
_LISTS |= {"TRIANGLE_STRIPS": vtk_cells.STRIP, "CELLS": 0}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
_LINE = re.compile(rb"\s*([^\n]*)\n?")


def holds_voxels(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(
            re.search(rb"(?i)DATASET\s+STRUCTURED_POINTS", file.read(1024).replace(b"\0", b""))
        )


class LegacyFile:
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
        self._arrays: dict[str, np.ndarray] = {}  # those of the section under way
        while words := self._line():
            self._section(words[0].upper(), words[1:])

    def _line(self) -> list[str]:
        line = _LINE.match(self._data, self._at)
        assert line
        self._at = line.end()
        return line[1].decode("latin-1").split()

    def _peek(self) -> str:
        at, words = self._at, self._line()
        self._at = at
        return words[0].upper() if words else ""

    def _numbers(self, count: int, kind: str) -> np.ndarray:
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
        if name == "POINTS":
            self.points = self._numbers(3 * int(words[0]), words[1])
            self.points_type = words[1].lower()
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
        elif name == "METADATA":
            self._skip_metadata()
        else:
            self._attribute(name, words)

    def _cells(self, count: int, size: int, kind: int) -> CellList:
        if self._peek() == "OFFSETS":  # from version 5
            ends = self._numbers(count, self._line()[1])[1:]
            return CellList.by_ends(self._numbers(size, self._line()[1]), ends, kind)
        nodes = self._numbers(size, "int").astype(np.int64)
        heads, listed = [0], nodes.tolist()
        for _ in range(count):
            heads.append(heads[-1] + 1 + listed[heads[-1]])
        starts = np.array(heads[:-1], np.int64)
        return CellList(nodes, starts + 1, nodes[starts], np.full(count, kind))

    def _skip_metadata(self) -> None:
        end = re.compile(rb"\n[ \t]*\r?\n|\Z").search(self._data, self._at - 1)
        assert end
        self._at = end.end()

    def _field(self) -> None:
        if self._peek() == "METADATA":
            self._line()
            self._skip_metadata()
        name, width, count, kind = self._line()
        if kind.lower() == "string" and not self._is_binary:
            for _ in range(int(width) * int(count)):
                self._line()
        elif len(found := self._numbers(int(width) * int(count), kind)) == self._count:
            self._arrays[name.replace("%20", " ")] = found

    def _attribute(self, name: str, words: list[str]) -> None:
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
        found = self._numbers(width * self._count, kind)
        if width == 1 and not name.endswith("_IDS"):
            is_scaled = name == "COLOR_SCALARS" and not self._is_binary
            self._arrays[words[0]] = np.rint(255 * found) if is_scaled else found


def read(path: Path) -> Model:
    file = LegacyFile(path)
    lists = [file.lists[name] for name in _LISTS if name in file.lists]  # as VTK numbers them
    if "CELLS" in file.lists and not file.lists["CELLS"].types.any():
        raise ValueError("the cells have no types")
    is_single = "CELLS" in file.lists and file.points_type == "float"
    points = file.points.astype(np.float32) if is_single else file.points
    return vtk_cells.model_of(str(path), points, lists, file.arrays["CELL_DATA"])
