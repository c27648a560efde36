"""IMOD's binary models: the objects that imodmesh has given a mesh. Coordinates are in pixels."""

import struct
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.parameters.values import listed
from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import MeshModel, block_of
from poreleak.readers.shapes.voxels.stack import Voxel

# From IMOD's "Binary Model File Format". The first three are counts of bytes.
_FILE_HEADER, _OBJECT, _HEADING = 240, 176, 16
_COARSE_OR_PAIRED = 0x3FF << 20  # a mesh's flags: a lower resolution, or a copy for thickness
_END_OF_LIST, _END_OF_POLYGON = -1, -22
_BARE_VERTICES, _NORMALS_AND_VERTICES, _VERTICES = -21, -23, -25  # each begins a polygon
_METRE = 1  # as a unit's code; every other is its power of ten, and 0 is a pixel
_ANGSTROMS_IN_NM = 10


def read(path: Path) -> MeshModel:
    """The meshed objects, each known by its name and by its number from 1."""
    import imodmodel

    data = contents.read_bytes(path, limits.MOST_BYTES)
    if not data.startswith(b"IMOD"):
        raise UserError("is not a binary model of IMOD; open it in 3dmod and save it")
    with tempfile.NamedTemporaryFile() as copy:
        Path(copy.name).write_bytes(_meshes_only(data))
        file = imodmodel.ImodModel.from_file(Path(copy.name))

    header = file.header
    model = MeshModel(np.empty((0, 3)), [], prefers_tags=True, voxel=_voxel(file))
    model.image_size = np.array([header.xmax, header.ymax, header.zmax])
    unmeshed: list[str] = []
    for number, own in enumerate(file.objects, 1):
        name = own.header.name.strip()
        title = f"{number} ({name})" if name else str(number)
        (model.objects if own.meshes else unmeshed).append(title)
        for mesh in _at_first_time(own.meshes, number, path):
            faces = mesh.raw_indices[mesh.raw_indices >= 0].reshape(-1, 3)
            vertices = mesh.raw_vertices.reshape(-1, 3)  # with their normals among them
            if faces.max() >= len(vertices):
                raise ValueError("a face names a vertex that is not there")
            block = block_of("triangle", faces + len(model.vertices), np.arange(len(faces)))
            numbers = model.extend([block], len(faces))
            model.vertices = np.vstack([model.vertices, vertices])
            model.tag("object", numbers, np.full(len(numbers), number))
            if name and not name.isdecimal():
                model.name(name, numbers)
    if not model.objects:
        raise UserError("has no mesh, only contours or points; make one with imodmesh -C")
    if unmeshed:
        inform(f"{path}: has no mesh for the objects {listed(unmeshed)}, which are left out.")
    return model


def _at_first_time(meshes: list[Any], number: int, path: Path) -> list[Any]:
    """An object's meshes at the first time that has any. A time of 0 is every time."""
    times = sorted({mesh.header.time for mesh in meshes} - {0})
    if len(times) > 1:
        warn(f"{path}: object {number} has a mesh at {len(times)} times, and the first is taken")
    return [mesh for mesh in meshes if mesh.header.time in (0, *times[:1])]


def _voxel(file: Any) -> Voxel:
    """The pixel of the model's header, or else that of the image on which it was last shown."""
    header = file.header
    stretch = _rounded([header.xscale, header.yscale, header.zscale])
    if min(stretch) <= 0:
        stretch = (1.0, 1.0, 1.0)
    imaged = None
    if file.minx and min(file.minx.cscale) > 0 and file.minx.cscale[0] != 1:
        imaged = _rounded(np.divide(file.minx.cscale, _ANGSTROMS_IN_NM))
    if header.units and header.pixelsize > 0:
        pixel = header.pixelsize * 10.0 ** (9 + (0 if header.units == _METRE else header.units))
        voxel = Voxel(_rounded(np.multiply(pixel, stretch)), spacing=stretch)
        if imaged and not np.isclose(pixel, imaged[0], rtol=0.02):
            return voxel._replace(doubt=f"differs from its image's pixel of {imaged[0]:.5g} nm")
        return voxel
    if imaged:
        sides = imaged if set(stretch) == {1} else _rounded(np.multiply(imaged[0], stretch))
        return Voxel(sides, spacing=stretch)
    return Voxel(why_unknown="its unit is pixels", spacing=stretch)


def _rounded(numbers: Any) -> tuple[float, ...]:
    """Numbers to the digits of single precision, in which they were stored."""
    return tuple(float(f"{number:.7g}") for number in numbers)


def _meshes_only(data: bytes) -> bytes:
    """The file with only its objects, their full meshes and its image's scale.

    imodmodel never ends on a file that is cut short. It also fails on older lists of triangles and
    older materials, and on names that are not UTF-8, so those are rewritten or left out.
    """
    kept, at = [data[:8], _named(data[8:_FILE_HEADER], 128)], _FILE_HEADER
    while (kind := data[at : at + 4]) != b"IEOF":
        at += 4
        first, second = struct.unpack_from(">II", data, at)
        size = {
            b"OBJT": _OBJECT,
            b"CONT": _HEADING + 12 * first,
            b"MESH": _HEADING + 12 * first + 4 * second,
        }.get(kind, 4 + first)
        chunk, at = data[at : at + size], at + size
        if kind == b"OBJT":
            kept += [kind, _named(chunk, 64)]
        elif kind == b"MINX":
            kept += [kind, chunk]
        elif kind == b"MESH":
            kept.append(_plain_mesh(chunk))
    return b"".join([*kept, b"IEOF"])


def _named(chunk: bytes, size: int) -> bytes:
    """A chunk that begins with a name of this size, with the name in UTF-8."""
    name = contents.decode(chunk[:size].partition(b"\0")[0]).encode()[: size - 1]
    return name.decode(errors="ignore").encode().ljust(size, b"\0") + chunk[size:]


def _plain_mesh(chunk: bytes) -> bytes:
    """A mesh as one list of triangles' vertices; or nothing, if it is empty or only a copy."""
    count, length, flags = struct.unpack_from(">III", chunk)
    start = _HEADING + 12 * count
    codes = np.frombuffer(chunk, ">i4", length, start)
    marks, corners = np.flatnonzero(codes < 0), [np.empty(0, int)]
    for mark, end in zip(marks, [*marks[1:], length], strict=False):
        if codes[mark] in (_BARE_VERTICES, _VERTICES):
            corners.append(codes[mark + 1 : end])
        elif codes[mark] == _NORMALS_AND_VERTICES:
            corners.append(codes[mark + 2 : end : 2])
        elif codes[mark] == _END_OF_LIST:
            break
        elif codes[mark] != _END_OF_POLYGON:
            raise UserError("has a mesh that is not of triangles; make it again with imodmesh")
    if flags & _COARSE_OR_PAIRED or not sum(map(len, corners)):
        return b""
    limits.check_triangles(sum(map(len, corners)) // 3)
    codes = np.concatenate([[_VERTICES], *corners, [_END_OF_POLYGON, _END_OF_LIST]]).astype(">i4")
    return b"MESH" + struct.pack(">II", count, len(codes)) + chunk[8:start] + codes.tobytes()
