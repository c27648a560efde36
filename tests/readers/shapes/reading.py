"""What a file gives, without the cost of preparing it for a walk."""

from typing import NamedTuple

import numpy as np

from poreleak.errors import collecting
from poreleak.geometry.mesh import triangles
from poreleak.readers.shapes import from_stack, from_surface, stack_files
from poreleak.readers.shapes.part import ShapePart
from poreleak.readers.shapes.source import Source


class Reading(NamedTuple):
    part: ShapePart
    warnings: str

    @property
    def volume(self):
        return self.part.solid.volumes().sum()

    @property
    def bounds(self):
        corners = self.part.solid.mesh.corners + self.part.middle
        return np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])

    @property
    def extent(self):
        return np.ptp(self.bounds, axis=0)

    def area_of(self, name):
        return triangles.lengths(triangles.area_vectors(self.part.offers.faces_named(name))).sum()


def read(path, *mesh_scale, **keys):
    """Lengths are in nm, and so is the scale."""
    source = Source(str(path), mesh_scale, **keys)
    source.record()
    with collecting() as said:
        part = (from_stack if stack_files.is_stack(path) else from_surface).part_of(source, None)
    return Reading(part, "\n".join(text for kind, text in said if kind == "warning"))
