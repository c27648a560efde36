"""MCell's MDL: its polygon lists and boxes, with their surface regions. Lengths are in µm."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import Model, block_of

_INCLUDE = re.compile(r'INCLUDE_FILE\s*=\s*"([^"]*)"')
_MOVE = re.compile(r"(TRANSLATE|SCALE|ROTATE)\s*=\s*(\[[^\]]*\]|[^\s}]+)(?:\s*,\s*([^\s}]+))?")
_BOX = {"LEFT": [0, 1, 3, 2], "RIGHT": [4, 6, 7, 5], "FRONT": [0, 4, 5, 1], "BACK": [2, 3, 7, 6]}
_BOX |= {"BOTTOM": [0, 2, 6, 4], "TOP": [1, 5, 7, 3]}


def _text(path: Path, included: list[Path]) -> str:
    """With no comments, which may nest, and with the files that it includes in their places."""
    text, kept, depth = contents.decode(contents.read_bytes(path, limits.MOST_BYTES)), [], 0
    for part in re.split(r"(/\*|\*/)", re.sub(r"(?m)(?<![:*])//(?!.*\*/).*$", "", text)):
        depth += part == "/*"
        kept.append(" " if depth else part)
        depth -= depth > 0 and part == "*/"

    def inserted(line: re.Match[str]) -> str:
        if (other := path.parent / line[1]) in included:
            return ""
        included.append(other)
        return _text(other, included)

    return _INCLUDE.sub(inserted, "".join(kept))


def companions(path: Path) -> list[Path]:
    _text(path, included := [path])
    return included[1:]


def _blocks(text: str, heading: str) -> Iterator[tuple[re.Match[str], str]]:
    """Each heading that a brace follows, and what lies within that brace."""
    for start in re.finditer(heading + r"\s*\{", text):
        depth = 1
        for brace in re.compile("[{}]").finditer(text, start.end()):
            depth += 1 if brace[0] == "{" else -1
            if depth == 0:
                yield start, text[start.end() : brace.start()]
                break
        else:
            raise ValueError("a brace is left open")


def _numbers(text: str) -> np.ndarray:
    try:
        return np.array(re.sub(r"[\[\],]", " ", text).split(), float)
    except ValueError as error:
        raise UserError(f"has a variable or a formula where a number is needed ({error})") from None


def read(path: Path) -> Model:
    text, model = _text(path, [path]), Model(np.empty((0, 3)), [], unit_nm=1000, prefers_tags=True)
    first = 0
    for start, body in _blocks(text, r"\b([A-Za-z_]\w*)\s+(POLYGON_LIST|BOX|VOXEL_LIST)"):
        name, (vertices, faces) = start[1], _object(start[2], body)
        numbers = first + np.arange(len(faces))
        regions = [
            pair
            for _, part in _blocks(body, "DEFINE_SURFACE_REGIONS")
            for pair in _blocks(part, r"(\w+)")
        ]
        for _, part in _blocks(text, "DEFINE_SURFACE_REGIONS"):
            regions += _blocks(part, rf"\b{name}\s*\[\s*(\w+)\s*\]")
        model.named[name] = numbers
        for region, part in regions:
            chosen = numbers[_elements(part, len(faces))]
            model.named[f"{name}[{region[1]}]"] = chosen
            model.named[region[1]] = np.union1d(model.named.get(region[1], chosen), chosen)
        kept = np.ones(len(faces), bool)
        for _, part in _blocks(body, "REMOVE_ELEMENTS"):
            kept &= ~_elements(part if "=" in part else f"ELEMENT_LIST = [{part}]", len(faces))
        if faces.min() < 0 or faces.max() >= len(vertices):
            raise UserError(f"is damaged: a face of {name} names a vertex that it does not have")
        model.blocks.append(block_of("triangle", faces[kept] + len(model.vertices), numbers[kept]))
        model.vertices, first = (
            np.vstack([model.vertices, _moved(vertices, body)]),
            first + len(faces),
        )
    if any(_MOVE.search(body) for _, body in _blocks(text, r"\bOBJECT(\s+[\w.]+)?")):
        warn(
            f"{path}: moves or scales its objects as it instantiates them; each is taken as defined"
        )
    return model


def _object(kind: str, body: str) -> tuple[np.ndarray, np.ndarray]:
    if kind == "VOXEL_LIST":
        raise UserError("holds a VOXEL_LIST; export its surface as a POLYGON_LIST")
    if kind == "BOX":
        ends = _numbers(re.findall(r"CORNERS\s*=\s*(\[[^\]]*\]\s*,\s*\[[^\]]*\])", body)[0])
        faces = np.array(list(_BOX.values()))[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        return np.array(list(itertools.product(*ends.reshape(2, 3).T))), faces
    vertices, faces = (
        _numbers(re.sub(r"NORMAL\s*\[[^\]]*\]", "", next(_blocks(body, name))[1])).reshape(-1, 3)
        for name in ("VERTEX_LIST", "ELEMENT_CONNECTIONS")
    )
    return vertices, faces.astype(np.int64)


def _elements(region: str, count: int) -> np.ndarray:
    lists = re.findall(
        r"(ELEMENT_LIST|INCLUDE_ELEMENTS|EXCLUDE_ELEMENTS)\s*=\s*\[([^\]]*)\]", region
    )
    if re.search("CLUDE_(REGION|PATCH)", region):
        return np.zeros(count, bool)  # so that naming it is an error, and not a wrong region
    chosen = np.full(count, bool(lists) and lists[0][0] == "EXCLUDE_ELEMENTS")
    for verb, items in lists:
        for words in filter(None, map(str.split, items.split(","))):
            if words[0] in _BOX:
                low = 2 * list(_BOX).index(words[0])
                high = low + 1
            else:
                low, high = (
                    (0, count) if words == ["ALL_ELEMENTS"] else (int(words[0]), int(words[-1]))
                )
            chosen[low : high + 1] = verb != "EXCLUDE_ELEMENTS"
    return chosen


def _moved(vertices: np.ndarray, body: str) -> np.ndarray:
    from scipy.spatial.transform import Rotation

    for verb, value, degrees in _MOVE.findall(body):
        amount = _numbers(value)
        if verb == "ROTATE":
            turn = amount / np.linalg.norm(amount) * _numbers(degrees)
            vertices = Rotation.from_rotvec(turn, degrees=True).apply(vertices)
        else:
            vertices = vertices + amount if verb == "TRANSLATE" else vertices * amount
    return vertices
