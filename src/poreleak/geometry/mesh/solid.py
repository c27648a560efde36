"""What closed shells enclose: a shell inside another bounds a cavity."""

from typing import NamedTuple

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.triangles import Mesh

PROBES = 11  # points on a shell, by which it is found to be inside another
MOST = 0.7  # of them; with fewer inside, the two shells only overlap


class Solid(NamedTuple):
    """A closed mesh whose faces look away from the space that molecules move in."""

    mesh: Mesh
    piece: np.ndarray  # for each face; the largest is 0. No particle can go from one to another.
    is_cavity: np.ndarray  # for each face
    shell: np.ndarray  # the same

    def only(self, kept: np.ndarray) -> "Solid":
        """The solid with only these faces, and its pieces and shells numbered afresh."""
        mesh = Mesh(self.mesh.vertices, self.mesh.faces[kept])
        piece, shell = (
            np.unique(x[kept], return_inverse=True)[1] for x in (self.piece, self.shell)
        )
        return Solid(mesh, piece, self.is_cavity[kept], shell)

    def outward(self) -> Mesh:
        """The mesh with its cavities turned back, as `solid_of` takes them."""
        faces = np.where(self.is_cavity[:, None], self.mesh.faces[:, ::-1], self.mesh.faces)
        return Mesh(self.mesh.vertices, faces)

    def volumes(self) -> np.ndarray:
        """The volume of each piece, less its cavities."""
        return np.bincount(self.piece, triangles.volumes(self.mesh.corners))


def solid_of(mesh: Mesh, shell: np.ndarray) -> Solid:
    """The solid that shells bound, given each wound outward.

    A shell is inside the smallest other that holds most of its probes, and is a cavity unless that
    one is.
    """
    order = np.argsort(shell, kind="stable")
    shells = np.split(mesh.corners[order], np.bincount(shell).cumsum()[:-1])
    sizes = np.array([triangles.volumes(corners).sum() for corners in shells])
    lows, highs = (np.array([pick(c, axis=(0, 1)) for c in shells]) for pick in (np.min, np.max))
    owner, is_cavity = np.arange(len(shells)), np.zeros(len(shells), bool)
    for inner in np.argsort(-sizes):
        probes = shells[inner][np.linspace(0, len(shells[inner]) - 1, PROBES, dtype=int)].mean(
            axis=1
        )
        middle = np.median(probes, axis=0)
        around = np.flatnonzero(
            (sizes > sizes[inner]) & ((lows <= middle) & (middle <= highs)).all(axis=1)
        )
        for outer in around[np.argsort(sizes[around])]:
            within = sum(triangles.winding_number(shells[outer], probe) > 0.5 for probe in probes)
            if within > MOST * PROBES:
                is_cavity[inner] = not is_cavity[outer]
                owner[inner] = outer if is_cavity[inner] else inner
                break
    held = np.bincount(owner, np.where(is_cavity, -sizes, sizes), len(shells))
    rank = np.argsort(np.argsort(-held, kind="stable"))
    faces = np.where(is_cavity[shell, None], mesh.faces[:, ::-1], mesh.faces)
    return Solid(Mesh(mesh.vertices, faces), rank[owner][shell], is_cavity[shell], shell)
