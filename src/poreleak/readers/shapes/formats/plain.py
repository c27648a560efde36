"""STL and OFF, which hold little but polygons."""

import io
import re
from pathlib import Path

import numpy as np

from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import MeshModel, block_of, polygon_blocks


def stl(path: Path) -> MeshModel:
    """An STL file's triangles. As text, it may hold several solids, each with a name."""
    import trimesh

    with path.open("rb") as file:
        start = file.read(512)
    count = int.from_bytes(start[80:84], "little")
    limits.check_triangles(count if path.stat().st_size >= 84 + 50 * count else 0)
    data, named = contents.read_bytes(path, limits.MOST_BYTES), {}
    if re.match(r"(?i)\s*solid.*\n\s*facet", contents.decode(start)):
        text, first = contents.decode(data), 0
        limits.check_triangles(text.lower().count("endfacet"))
        solids = re.findall(r"(?ims)^\s*solid(.*?)$(.*?)^\s*endsolid", text)
        if len(solids) != len(re.findall(r"(?im)^\s*solid", text)):
            raise ValueError("a solid has no end")
        points = []
        for name, body in solids:
            points += [words.split() for words in re.findall(r"(?i)vertex(.*)", body)]
            named[name.strip()], first = np.arange(first, len(points) // 3), len(points) // 3
        vertices, faces = np.array(points, float), np.arange(len(points)).reshape(-1, 3)
    else:
        loaded = trimesh.load(io.BytesIO(data), "stl", process=False, force="mesh")
        vertices, faces = np.array(loaded.vertices), np.reshape(loaded.faces, (-1, 3))
    blocks = [block_of("triangle", faces, np.arange(len(faces)))]
    return MeshModel(vertices, blocks, named=named if len(named) > 1 else {})


def off(path: Path) -> MeshModel:
    """An OFF file's polygons, without their colours."""
    with path.open("rb") as file:
        if announced := re.match(rb"\w*OFF\s+\d+ +(\d+)", file.read(4096)):
            limits.check_triangles(int(announced[1]))
    text = re.sub("#.*", "", contents.decode(contents.read_bytes(path, limits.MOST_BYTES)))
    counts, *rows = filter(None, map(str.split, re.split("OFF", text, maxsplit=1)[1].split("\n")))
    points, count = int(counts[0]), int(counts[1])
    faces = [row[1 : 1 + int(row[0])] for row in rows[points : points + count]]  # colours follow
    sizes = np.array([int(row[0]) for row in rows[points : points + count]], int)
    corners = np.array([corner for face in faces for corner in face], np.int64)
    if len(faces) < count or len(corners) < sizes.sum():
        raise ValueError("cut short")
    blocks = polygon_blocks(corners, sizes.cumsum() - sizes, sizes)
    return MeshModel(np.array([row[:3] for row in rows[:points]], float), blocks, order="by_size")
