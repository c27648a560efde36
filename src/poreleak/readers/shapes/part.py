"""The space that one file gives, closed and ready to be measured."""

from dataclasses import dataclass, field, replace

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.solid import Solid
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.source import Scale

# Shares of a shape's size:
ROUNDING = 1e-12  # a coordinate below this is shown as 0
SAME_FACE = 3e-6  # a face's middle moves less than this when cracks are closed


class Offers:
    """What else the file has, for regions to name. Coordinates are the file's, times its scale."""

    thickness = 0.0  # how far the wall may lie from the label that it bounds
    has_volumes = True  # whether its labels are of voxels or cells, and not of faces

    def faces_named(self, name: str) -> np.ndarray | None:
        """The corners of the faces with this name or tag, if any has it."""
        return None

    def around_label(self, words: list[str]) -> Mesh | None:
        """The surface around these labels together, if the file has them all."""
        return None

    def names(self) -> str:
        """The names and tags of faces, listed for the user."""
        return ""

    def labels(self) -> str:
        """The labels, listed for the user."""
        return ""


@dataclass(frozen=True)
class ShapePart:
    """A closed shape, and how its faces and coordinates stand to those of its file."""

    file: str
    solid: Solid
    scale: Scale
    middle: np.ndarray  # taken off its coordinates, so that far from the origin they keep digits
    cap: np.ndarray  # for each face, the hole or cut that it closes, or −1
    origins: np.ndarray  # for each face, the middle of the file's face that it stands for
    offers: Offers = field(default_factory=Offers)
    revision: Revision = Revision.NONE
    image_centre: np.ndarray | None = None  # of the tomogram that it came from, times its scale

    def only(self, kept: np.ndarray) -> "ShapePart":
        """The part with only these faces."""
        solid = self.solid.only(kept)
        return replace(self, solid=solid, cap=self.cap[kept], origins=self.origins[kept])

    def place(self, point: np.ndarray) -> str:
        """A point in words, in the file's own numbers."""
        own = (point + self.middle) / np.array(self.scale or 1)
        own[np.abs(own) < ROUNDING * np.abs(self.origins).max() / max(self.scale or [1])] = 0
        return f"({', '.join(f'{x:.6g}' for x in own)})"

    def faces_among(self, corners: np.ndarray) -> np.ndarray:
        """For each face, whether it is one of these faces of the file."""
        if not len(corners):
            return np.zeros(len(self.origins), bool)
        reach = SAME_FACE * np.ptp(self.origins, axis=0).max()
        tree = triangles.tree_of(corners.mean(axis=1) - self.middle)
        return np.isfinite(tree.query(self.origins, distance_upper_bound=reach)[0])


def middle_of(mesh: Mesh) -> np.ndarray:
    """The middle of a mesh's bounding box."""
    return (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
