"""Wavefront's OBJ, with its objects and groups."""

import re
from pathlib import Path

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import MeshModel, polygon_blocks
from poreleak.readers.shapes.revision import Revision


def read(path: Path) -> MeshModel:
    """The file's polygons, named by their objects, groups and materials."""
    _check_size(path)
    text = contents.decode(contents.read_bytes(path, limits.MOST_BYTES))
    vertices: list[list[str]] = []
    corners: list[int] = []
    sizes: list[int] = []
    runs: dict[str, list[tuple[int, list[str]]]] = {"o": [], "g": [], "usemtl": []}
    is_relative = False
    for line in re.sub(r"\\[ \t]*\n", " ", text).split("\n"):
        kind, *words = line.partition("#")[0].split() or [""]
        if kind == "v":
            vertices.append(words[:3])
        elif kind == "f":
            numbers = [int(word.partition("/")[0]) for word in words]
            is_relative = is_relative or min(numbers) < 0
            corners += [n - 1 if n >= 0 else len(vertices) + n for n in numbers]
            sizes.append(len(words))
        elif kind in runs:
            runs[kind].append((len(sizes), words if kind == "g" else [" ".join(words)]))
        elif kind == "surf":
            raise UserError("holds free-form surfaces; export it as polygons")
    counts = np.array(sizes, np.int64)
    blocks = polygon_blocks(np.array(corners), counts.cumsum() - counts, counts)
    model = MeshModel(np.array(vertices, float), blocks, named=_named(runs, len(sizes)))
    model.order = "by_size" if len(blocks) == 1 else "as_listed"
    if is_relative:
        model.revise(Revision.SPACES)
    return model


def _named(runs: dict[str, list[tuple[int, list[str]]]], count: int) -> dict[str, np.ndarray]:
    """The faces that have each name, which holds from its line to the next of its kind."""
    parts: dict[str, list[np.ndarray]] = {}
    for starts in runs.values():
        ends = [start for start, _ in starts[1:]] + [count]
        for (start, names), end in zip(starts, ends, strict=False):
            for name in filter(None, names if end > start else ()):
                parts.setdefault(name, []).append(np.arange(start, end))
    return {name: np.unique(np.concatenate(numbers)) for name, numbers in parts.items()}


def _check_size(path: Path) -> None:
    """Refuse a huge file before it is all in memory. A face of n corners is n − 2 triangles."""
    if path.stat().st_size < 2 * limits.MOST_TRIANGLES:
        return
    count = 0
    with path.open("rb") as file:
        while piece := file.read(2**22) + file.readline(2**16):
            faces = re.findall(
                rb"(?:^|(?<=[\r\n]))[ \t]*f[ \t]([^\r\n#]*)", piece.replace(b"\0", b"")
            )
            count += len(b" ".join(faces).split()) - 2 * len(faces)
            if count > limits.MOST_TRIANGLES:
                limits.check_triangles(count, is_whole=False)
