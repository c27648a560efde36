"""MCell's MDL: its polygon lists and boxes, where it instantiates them. Lengths are in µm."""

import re
from pathlib import Path

import numpy as np

from poreleak.errors import inform, warn
from poreleak.parameters.values import listed
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.formats import mdl_text
from poreleak.readers.shapes.formats.mdl_objects import Instance, Scene
from poreleak.readers.shapes.model import MeshModel, block_of
from poreleak.readers.shapes.revision import Revision

MICROMETRE_NM = 1000


def companions(path: Path) -> list[Path]:
    """The files that it includes."""
    mdl_text.text_of(path, included := [path])
    return included[1:]


def read(path: Path) -> MeshModel:
    """The world that the file instantiates; or, in a file of geometry alone, all that it defines.

    An object that is left out of the world can still be chosen by its name.
    """
    text = re.sub(r"\bNORMAL\s*\[[^\]]*\]", "", mdl_text.text_of(path, [path]))
    scene = Scene(mdl_text.Words(text))
    if scene.has_unread_include:
        warn(f"{path}: includes a file whose name is worked out, which is not read; write its name")
    if scene.missing:
        warn(f"{path}: does not define {listed(scene.missing)}, which it copies; it is left out")
    limits.check_triangles(sum(len(instance.definition.faces) for instance in scene.world))

    model = MeshModel(np.empty((0, 3)), [], unit_nm=MICROMETRE_NM, prefers_tags=True)
    defined = {name for own in scene.definitions for name in (own.name, *own.regions)}
    in_world, unused = [], []
    for definition in scene.definitions:
        instances = [instance for instance in scene.world if instance.definition is definition]
        in_world += [_add(model, instance, defined) for instance in instances]
        if not instances:
            _add(model, Instance(definition), defined)
            unused.append(definition.name)
        if definition.removes_a_region or len(instances) > 1:
            model.revise(Revision.PLACEMENT)
    if in_world and unused:
        model.unless_chosen = np.concatenate(in_world)
        model.revise(Revision.PLACEMENT)
        inform(f"{path}: does not instantiate {listed(unused)}, so only label can choose that.")
    return model


def _add(model: MeshModel, instance: Instance, defined: set[str]) -> np.ndarray:
    """Add an instance's faces and names to the model, and give the faces' numbers."""
    own = instance.definition
    vertices = own.vertices
    for move in instance.moves:
        vertices = move.applied(vertices)
    if not np.array_equal(vertices, own.vertices):
        model.revise(Revision.PLACEMENT)
    kept = np.flatnonzero(~own.is_removed)
    block = block_of("triangle", own.faces[kept] + len(model.vertices), kept)
    numbers = model.extend([block], len(own.faces))
    model.vertices = np.vstack([model.vertices, vertices])

    # An instance answers to its definition's name, to those of the objects that hold it, and to
    # MCell's own form, as in world.cell. But a name that is `defined` keeps that meaning alone.
    paths = [".".join(instance.path[:end]) for end in range(2, len(instance.path) + 1)]
    others = (name for name in (*instance.path[1:], *paths) if name not in defined)
    names = list(dict.fromkeys([own.name, *others]))
    for name in names:
        model.name(name, numbers)
    for region, is_within in own.regions.items():
        # A patch has no faces, so that naming it is an error, and not a wrong region.
        chosen = numbers[:0] if is_within is None else numbers[is_within]
        for name in (region, *(f"{name}[{region}]" for name in names)):
            model.name(name, chosen)
    return numbers
