"""The space that one file gives, closed and ready to be measured."""

from dataclasses import dataclass, field, replace

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.solid import Solid
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.source import Scale


class Offers:
    """What else the file has, for regions to name. Coordinates are the file's, times its scale."""

    thickness = 0.0  # how far the wall may lie from the label that it bounds
    has_volumes = True  # whether its labels are of voxels or cells, and not of faces

    def faces_named(self, name: str) -> np.ndarray | None:
        """Their corners."""
        return None

    def around_label(self, words: list[str]) -> Mesh | None:
        return None

    def names(self) -> str:
        return ""

    def labels(self) -> str:
        return ""


@dataclass(frozen=True)
class Part:
    file: str
    solid: Solid
    scale: Scale
    middle: np.ndarray  # taken off its coordinates, so that far from the origin they keep digits
    cap: np.ndarray  # for each face, the hole or cut that it closes, or −1
    origins: np.ndarray  # for each face, the middle of the file's face that it stands for
    offers: Offers = field(default_factory=Offers)
    revision: Revision = Revision.NONE
    image_centre: np.ndarray | None = None  # of the tomogram that it came from, times its scale

    def only(self, kept: np.ndarray) -> "Part":
        solid = self.solid.only(kept)
        return replace(self, solid=solid, cap=self.cap[kept], origins=self.origins[kept])

    def place(self, point: np.ndarray) -> str:
        """In the file's own numbers."""
        own = (point + self.middle) / np.array(self.scale or 1)
        own[np.abs(own) < 1e-12 * np.abs(self.origins).max() / max(self.scale or [1])] = 0
        return f"({', '.join(f'{x:.6g}' for x in own)})"

    def faces_among(self, corners: np.ndarray) -> np.ndarray:
        """For each face, whether it is one of these faces of the file."""
        if not len(corners):
            return np.zeros(len(self.origins), bool)
        reach = 3e-6 * np.ptp(self.origins, axis=0).max()
        tree = triangles.tree_of(corners.mean(axis=1) - self.middle)
        return np.isfinite(tree.query(self.origins, distance_upper_bound=reach)[0])


def middle_of(mesh: Mesh) -> np.ndarray:
    return (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
