"""Stanford's PLY, as text or binary, with polygons of any size. A face's properties are tags."""

import re
import struct
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import MeshModel, polygon_blocks

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8"}
_NO_TAGS = ("red", "green", "blue", "alpha", "flags", "texnumber")


class _Property(NamedTuple):
    """One column of an element, as the header declares it."""

    name: str
    type: np.dtype
    count_type: np.dtype | None  # of a list


class _Column(NamedTuple):
    """A property's values in all the rows, end to end."""

    values: np.ndarray
    sizes: np.ndarray  # of each row's list


def read(path: Path) -> MeshModel:
    """The file's polygons, with their other properties as tags."""
    with path.open("rb") as file:
        if announced := re.search(rb"element\s+face\s+(\d+)", file.read(4096)):
            limits.check_triangles(int(announced[1]))
    data = contents.read_bytes(path, limits.MOST_BYTES)
    is_text = re.match(r"\s*ply\s.*?format\s+ascii", contents.decode(data[:512]), re.DOTALL)
    header, body = re.split(
        rb"end_header[ \t]*\r?\n", contents.decode(data).encode() if is_text else data, maxsplit=1
    )
    elements = _elements(header.decode("latin-1"))
    if is_text:  # then read as if every number were stored as a double
        body = np.array(body.split(), float).tobytes()
    tables, at = {}, 0
    for name, count, declared in elements:
        stored = [_as_doubles(one) for one in declared] if is_text else declared
        columns, at = _columns(body, at, count, stored)
        tables[name] = {
            one.name: _Column(column.values.astype(one.type), column.sizes)
            for one, column in zip(declared, columns, strict=True)
        }
    if "tristrips" in tables:
        raise UserError("holds triangle strips; save it with plain faces")
    vertices = np.column_stack([tables["vertex"][axis].values for axis in "xyz"])
    faces = tables.get("face", {})
    if not (listed := faces.pop("vertex_indices", None) or faces.pop("vertex_index", None)):
        return MeshModel(vertices, [])
    blocks = polygon_blocks(listed.values, listed.sizes.cumsum() - listed.sizes, listed.sizes)
    tags = {n: c.values for n, c in faces.items() if n not in _NO_TAGS and np.all(c.sizes == 1)}
    return MeshModel(vertices, blocks, tags, order="by_size")


def _as_doubles(one: _Property) -> _Property:
    return _Property(one.name, np.dtype(float), None if one.count_type is None else np.dtype(float))


def _elements(header: str) -> list[tuple[str, int, list[_Property]]]:
    """The name, count of rows and properties of each element in a header."""
    order: Literal["<", ">"] = ">" if "binary_big_endian" in header else "<"

    def type_of(word: str) -> np.dtype:
        return np.dtype(_TYPES.get(word, word)).newbyteorder(order)

    elements: list[tuple[str, int, list[_Property]]] = []
    for kind, *words in filter(None, map(str.split, header.splitlines())):
        if kind == "element":
            elements.append((words[0], int(words[1]), []))
        elif kind == "property":
            count_type = type_of(words[1]) if words[0] == "list" else None
            elements[-1][2].append(_Property(words[-1], type_of(words[-2]), count_type))
    return elements


def _columns(body: bytes, at: int, count: int, row: list[_Property]) -> tuple[list[_Column], int]:
    """An element's columns, and where in the body they end.

    They are read all at once if every row is laid out as the first is.
    """
    if count == 0:
        return [_Column(np.empty(0), np.empty(0, int)) for _ in row], at
    first = _row_by_row(body, at, 1, row)[0]
    fields: list[tuple[str, np.dtype, tuple[int, ...]]] = []
    for i, (one, column) in enumerate(zip(row, first, strict=True)):
        fields += [] if one.count_type is None else [(f"size{i}", one.count_type, ())]
        fields.append((f"values{i}", one.type, (len(column.values),)))
    end = at + count * np.dtype(fields).itemsize
    if end <= len(body):
        table = np.frombuffer(body, fields, count, at)
        if not any(np.ptp(table[name]) for name, *_ in fields if name.startswith("size")):
            parts = (table[f"values{i}"] for i in range(len(row)))
            return [_Column(x.ravel(), np.full(count, x.shape[1])) for x in parts], end
    return _row_by_row(body, at, count, row)


def _row_by_row(
    body: bytes, at: int, count: int, row: list[_Property]
) -> tuple[list[_Column], int]:
    """The columns of an element whose lists differ in length, and where they end."""

    def taken(kind: np.dtype, size: int) -> tuple[float, ...]:
        nonlocal at
        at += size * kind.itemsize
        return struct.unpack_from(
            f"{kind.str[0].replace('|', '<')}{size}{kind.char}", body, at - size * kind.itemsize
        )

    values: list[list[float]] = [[] for _ in row]
    sizes: list[list[int]] = [[] for _ in row]
    for _ in range(count):
        for i, one in enumerate(row):
            sizes[i].append(1 if one.count_type is None else int(taken(one.count_type, 1)[0]))
            values[i] += taken(one.type, sizes[i][-1])
    return [_Column(np.array(v), np.array(s)) for v, s in zip(values, sizes, strict=True)], at
