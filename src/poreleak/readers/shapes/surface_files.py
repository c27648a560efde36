"""Reads a surface file, as it is."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers import contents
from poreleak.readers.shapes.limits import MOST_BYTES, MOST_TRIANGLES

SURFACES = (".ply", ".stl", ".obj", ".off", ".vtk", ".vtu")
_TETRAHEDRON = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]


def read(path: Path) -> Mesh:
    kind = path.suffix.lower()
    with path.open("rb") as file:
        check_size(_announced(file.read(4096), kind, path.stat().st_size))
    try:
        with warnings.catch_warnings(action="ignore"):
            mesh = _vtk(path) if kind.startswith(".vt") else _by_trimesh(path, kind)
    except (UserError, MemoryError):
        raise
    except Exception:  # the readers pass on whatever a damaged file causes
        raise UserError(f"is damaged, cut short, or not in {kind[1:].upper()} format") from None
    if not len(mesh.faces):
        raise UserError("has no triangles; it needs a closed surface, not points or lines")
    check_size(len(mesh.faces))
    if mesh.faces.min() < 0 or mesh.faces.max() >= len(mesh.vertices):
        raise UserError("is damaged: a face names a vertex that it does not have")
    used, faces = np.unique(mesh.faces, return_inverse=True)
    if mesh.vertices.shape[1:] != (3,) or not np.all(np.abs(mesh.vertices[used]) < 1e30):
        raise UserError("has a vertex whose x, y or z is missing or not a number")
    return Mesh(mesh.vertices[used].astype(float), faces.reshape(-1, 3))


def check_size(count: int) -> None:
    if count > MOST_TRIANGLES:
        raise UserError(
            f"has {count:,} triangles, past the limit of {MOST_TRIANGLES:,}; make it coarser"
        )


def _announced(start: bytes, kind: str, size: int) -> int:
    """The number of faces that the header gives, so that a huge file is refused unread."""
    if kind == ".stl":
        count = int.from_bytes(start[80:84], "little")
        return count if size >= 84 + 50 * count else 0  # or it is text
    match = re.search(rb"element face (\d+)|^\w*OFF\s+\d+ +(\d+)", start)
    return int(match[1] or match[2]) if match else 0


def _by_trimesh(path: Path, kind: str) -> Mesh:
    import trimesh

    data = contents.read_bytes(path, MOST_BYTES)
    is_text = kind in (".obj", ".off") or re.match(
        r"\s*ply\s+format ascii|\s*solid.*\n\s*facet", contents.decode(data[:512])
    )
    if is_text:
        data = _plain(contents.decode(data), kind).encode()
    loaded = trimesh.load(
        io.BytesIO(data), kind[1:], process=False, skip_materials=True, force="mesh"
    )
    return Mesh(np.array(loaded.vertices), np.array(getattr(loaded, "faces", []), np.int64))


def _plain(text: str, kind: str) -> str:
    """With single spaces and no empty lines; and for OBJ, only positions and faces."""
    lines = (" ".join(line.split()) for line in text.split("\n") if line.strip())
    if kind == ".obj":
        lines = (re.sub(r"/\S*| ?#.*", "", line) for line in lines if line.startswith(("v ", "f ")))
    return "\n".join(lines) + "\n"


def _vtk(path: Path) -> Mesh:
    import meshio

    with path.open("rb") as file:
        if re.search(rb"DATASET\s+POLYDATA", file.read(1024)):
            return _polydata(contents.read_bytes(path, MOST_BYTES))
    loaded = (meshio.vtu if path.suffix.lower() == ".vtu" else meshio.vtk).read(path)
    if solids := [block.data[:, :4] for block in loaded.cells if block.type.startswith("tetra")]:
        sides = np.concatenate(solids)[:, _TETRAHEDRON].reshape(-1, 3)
        _, first, counts = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
        return Mesh(loaded.points, sides[first[counts == 1]])
    flat = (b.data for b in loaded.cells if b.type in ("triangle", "quad", "polygon"))
    return Mesh(loaded.points, _fans(flat))


def _fans(groups: Any) -> np.ndarray:
    """From arrays of polygons, each with one number of corners."""
    parts = [group[:, [0, i, i + 1]] for group in groups for i in range(1, group.shape[1] - 1)]
    return np.concatenate([np.empty((0, 3), np.int64), *parts]).astype(np.int64)


def _polydata(data: bytes) -> Mesh:
    """The legacy format in which VTK itself saves a surface, and which meshio does not read."""
    is_binary = b"BINARY" in b"".join(data.split(b"\n", 3)[2:3]).upper()
    kinds = {b"float": ">f4", b"double": ">f8", b"int": ">i4", b"vtktypeint32": ">i4"}

    def numbers(start: int, count: int, kind: bytes) -> np.ndarray:
        if is_binary:
            return np.frombuffer(data, kinds.get(kind, ">i8"), count, start)
        return np.array(data[start:].split(None, count)[:count], float)

    def section(pattern: bytes, start: int = 0) -> Any:
        return re.compile(pattern + rb" *\r?\n").search(data, start)

    points = section(rb"POINTS +(\d+) +(\w+)")
    vertices = numbers(points.end(), 3 * int(points[1]), points[2]).reshape(-1, 3)
    if section(rb"TRIANGLE_STRIPS +\d+ +\d+", points.end()):
        raise UserError("holds triangle strips; apply a triangle filter, or save it as PLY")
    if not (cells := section(rb"POLYGONS +(\d+) +(\d+)", points.end())):
        return Mesh(vertices, _fans([]))
    count, size = int(cells[1]), int(cells[2])
    if offsets := section(rb"OFFSETS +(\w+)", cells.end()):  # from version 5
        bounds = numbers(offsets.end(), count, offsets[1]).astype(np.int64)
        links = section(rb"CONNECTIVITY +(\w+)", offsets.end())
        starts, sizes, corners = bounds[:-1], np.diff(bounds), numbers(links.end(), size, links[1])
    else:
        corners, found = numbers(cells.end(), size, b"int").astype(np.int64), [0]
        for _ in range(count - 1):
            found.append(found[-1] + 1 + corners[found[-1]])
        starts, sizes = np.array(found) + 1, corners[found]
    groups = (corners[starts[sizes == n, None] + np.arange(n)] for n in np.unique(sizes))
    return Mesh(vertices, _fans(groups))
