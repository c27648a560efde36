"""VTK's .vtp and .vtu: as text, base64 or appended bytes, compressed or not, in pieces or whole."""

import base64
import lzma
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents, markup
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.formats import vtk_cells
from poreleak.readers.shapes.formats.vtk_cells import CellList
from poreleak.readers.shapes.model import MeshModel
from poreleak.readers.shapes.revision import Revision

# In the order in which VTK numbers a piece's cells.
_LISTS = {"Verts": vtk_cells.VERTEX, "Lines": vtk_cells.LINE, "Polys": vtk_cells.POLYGON}
_LISTS |= {"Strips": vtk_cells.STRIP, "Cells": 0}


def read(path: Path) -> MeshModel:
    """The cells of all the file's pieces, with the arrays that every piece has as tags."""
    with path.open("rb") as start:
        if announced := re.search(rb'NumberOfPolys="\s*(\d+)', start.read(4096)):
            limits.check_triangles(int(announced[1]))
    file = _File(contents.read_bytes(path, limits.MOST_BYTES))
    points: list[np.ndarray] = []
    lists, tags = [], []
    for piece in file.root.iter("Piece"):
        before = sum(map(len, points))
        points.append(file.array(piece.find("Points/DataArray")).reshape(-1, 3))
        for name, kind in _LISTS.items():
            if parts := file.arrays(piece.find(name)):
                types = parts.get("types", kind)
                nodes = parts["connectivity"].astype(np.int64) + before
                lists.append(CellList.by_ends(nodes, parts["offsets"], types))
        tags.append(file.arrays(piece.find("CellData")))
    shared = [name for name in tags[0] if all(name in own for own in tags)]
    arrays = {name: np.concatenate([own[name] for own in tags]) for name in shared}
    model = vtk_cells.model_of(str(path), np.concatenate(points), lists, arrays)
    if len(points) > 1:
        model.revise(Revision.SPACES)
    model.prefers_tags = file.root.get("type") == "PolyData"
    return model


class _File:
    """A file's XML, and the means to decode its arrays."""

    def __init__(self, data: bytes) -> None:
        self._appended, self._is_raw = b"", False
        if start := re.search(rb"<AppendedData([^>]*)>\s*_", data):  # raw bytes are no XML
            self._appended, self._is_raw = data[start.end() :], b"raw" in start[1]
            data = data[: start.start()] + b"</VTKFile>"
        self.root = markup.parsed(contents.decode(data))
        self._order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self._word = self._type(self.root.get("header_type", "UInt32"))
        self._compressor = self.root.get("compressor", "")

    def _type(self, name: str) -> np.dtype:
        return np.dtype(self._order + np.dtype(name.lower()).str[1:])

    def arrays(self, parent: Any) -> dict[str, np.ndarray]:
        """An element's arrays that have one number in each row, by name."""
        found = [] if parent is None else parent.findall("DataArray")
        single = (a for a in found if int(a.get("NumberOfComponents") or 1) == 1)
        return {
            a.get("Name"): self.array(a) for a in single if a.get("type") not in ("String", "Bit")
        }

    def array(self, element: Any) -> np.ndarray:
        """The numbers of a DataArray, wherever and however they are stored."""
        dtype, form = self._type(element.get("type")), element.get("format", "ascii")
        text = "".join([element.text or "", *(child.tail or "" for child in element)])
        if form == "ascii":
            return np.array(text.split(), dtype)
        if form == "appended":
            source = memoryview(self._appended)[int(element.get("offset")) :]
            return np.frombuffer(self._bytes(source, self._is_raw), dtype)
        return np.frombuffer(self._bytes(memoryview("".join(text.split()).encode()), False), dtype)

    def _bytes(self, source: memoryview, is_raw: bool) -> bytes:
        """An array's bytes, after a header with their size or with those of their packed blocks."""

        def stored(size: int) -> int:
            return size if is_raw else 4 * -(-size // 3)

        def taken(start: int, size: int) -> bytes:
            part = bytes(source[start : start + stored(size)])
            if len(found := part if is_raw else base64.b64decode(part)) < size:
                raise ValueError("cut short")
            return found[:size]

        word = self._word.itemsize
        first = int(np.frombuffer(taken(0, word), self._word)[0])
        if not self._compressor:
            is_apart = not is_raw and source[stored(word) - 1] == ord("=")  # encoded by itself
            return taken(stored(word), first) if is_apart else taken(0, word + first)[word:]
        _, whole, last, *sizes = np.frombuffer(taken(0, word * (3 + first)), self._word).tolist()
        if first * whole > limits.MOST_BYTES:
            raise UserError("is too large once it is unpacked")
        packed, ends = taken(stored(word * (3 + first)), sum(sizes)), np.cumsum([0, *sizes])
        full = [whole] * (first - 1) + [last or whole]
        return b"".join(
            self._unpacked(packed[ends[i] : ends[i + 1]], full[i]) for i in range(first)
        )

    def _unpacked(self, block: bytes, size: int) -> bytes:
        """A compressed block's bytes, up to the size that it should have."""
        if "LZ4" in self._compressor:
            import pyarrow as pa

            return pa.decompress(block, size, "lz4_raw", asbytes=True)
        reader = lzma.LZMADecompressor() if "LZMA" in self._compressor else zlib.decompressobj()
        return reader.decompress(block, size)
