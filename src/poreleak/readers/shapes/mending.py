"""Makes a surface closed and consistently wound, where there is only one way to do so."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import spatial

from poreleak.errors import UserError
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.edges import Edges, components
from poreleak.geometry.mesh.triangles import Mesh, lengths
from poreleak.parameters.values import counted
from poreleak.readers.shapes import holes

SPECK = 1e-3  # of the largest piece's volume
CRACK = 1e-6  # of the whole mesh's size
FLAT = 1e-9  # a volume below this, over the area to the power 3/2, is only rounding
Place = Callable[[np.ndarray], str]  # words for a point, in the file's own frame


class Mended(NamedTuple):
    """A closed mesh, and what was done to make it so."""

    mesh: Mesh  # with each shell wound outward
    shell: np.ndarray  # for each face
    hole: np.ndarray  # for each face, the hole that it caps, or −1
    repairs: list[str]  # of vertices and triangles, in words for the user
    specks: int  # how many tiny shells were left out
    turned: int  # how many triangles now face the other way

    @property
    def speck_note(self) -> str:
        return f"left out {counted(self.specks, 'speck')}"

    def changes(self, with_winding: bool) -> list[str]:
        """All that was done, in words for the user."""
        changes = list(self.repairs)
        if self.specks:
            changes.append(self.speck_note)
        if self.turned and with_winding:
            changes.append(f"turned {counted(self.turned, 'triangle')} to face outward")
        return changes


def mended(mesh: Mesh) -> Mended:
    """The mesh welded, wound outward and rid of specks, with a cap on every hole.

    What is left of other flaws, `check_sound` finds.
    """
    done: list[str] = []
    mesh = _welded(mesh, done)
    mesh = _without_repeats(mesh, done)
    edges = Edges(mesh.faces)
    if np.any(edges.counts % 2):
        mesh = _without_repeats(_cracks_closed(mesh, edges, done), done)
        edges = Edges(mesh.faces)
    shell, is_turned = _shells(mesh, edges)
    is_open = np.bincount(shell, (edges.counts[edges.of_side] % 2).reshape(-1, 3).any(axis=1)) > 0
    mesh = Mesh(mesh.vertices, np.where(is_turned[:, None], mesh.faces[:, ::-1], mesh.faces))
    areas = np.bincount(shell, lengths(triangles.area_vectors(mesh.corners)))
    mesh, hole, beside = (
        holes.capped(mesh) if is_open.any() else (mesh, np.full(len(shell), -1), [])
    )
    shell = np.append(shell, shell[beside])

    corners = mesh.corners
    anchors = corners[np.unique(shell, return_index=True)[1], 0]
    volumes = np.bincount(shell, triangles.volumes(corners - anchors[shell, None]))
    is_speck = np.where(
        is_open, areas < SPECK * areas.max(), abs(volumes) < SPECK * abs(volumes).max()
    )
    kept, is_inverted = ~is_speck[shell], volumes[shell] < 0
    faces = np.where(is_inverted[:, None], mesh.faces[:, ::-1], mesh.faces)[kept]
    turned = int(np.sum((is_turned ^ is_inverted[hole < 0])[kept[hole < 0]]))
    if abs(volumes).max() < FLAT * areas.max() ** 1.5:
        raise UserError("encloses no volume")
    shell = np.unique(shell[kept], return_inverse=True)[1]
    return Mended(Mesh(mesh.vertices, faces), shell, hole[kept], done, int(is_speck.sum()), turned)


def _welded(mesh: Mesh, done: list[str]) -> Mesh:
    """The mesh with equal vertices joined. This and the next steps add their words to `done`."""
    order = np.lexsort(mesh.vertices.T)
    is_new = np.append(True, np.diff(mesh.vertices[order], axis=0).any(axis=1))
    number = np.empty(len(order), np.int64)
    number[order] = is_new.cumsum() - 1
    if repeated := len(order) - int(is_new.sum()):
        done.append(f"joined {repeated:,} repeated vertices")
    return Mesh(mesh.vertices[order[is_new]], number[mesh.faces])


def _cracks_closed(mesh: Mesh, edges: Edges, done: list[str]) -> Mesh:
    """Join the vertices of open edges that differ only by rounding."""
    loose = np.unique(edges.starts[edges.counts[edges.of_side] % 2 == 1])
    reach = CRACK * np.ptp(mesh.vertices, axis=0).max()
    pairs = loose[spatial.KDTree(mesh.vertices[loose]).query_pairs(reach, output_type="ndarray")]
    if not len(pairs):
        return mesh
    group = components(len(mesh.vertices), *pairs.T)
    done.append(f"joined {len(group) - group.max() - 1:,} vertices that nearly coincide")
    return Mesh(mesh.vertices, np.unique(group, return_index=True)[1][group][mesh.faces])


def _without_repeats(mesh: Mesh, done: list[str]) -> Mesh:
    """The mesh without empty or repeated triangles.

    One copy stays, unless the copies were a flap with nothing between its sides.
    """
    ordered = np.sort(mesh.faces, axis=1)
    is_whole = np.diff(ordered, axis=1).all(axis=1)
    if not is_whole.all():
        done.append(f"removed {counted(int(np.sum(~is_whole)), 'empty triangle')}")
    if is_whole.sum() < 4:
        raise UserError("has too few triangles to enclose a volume")
    faces, ordered = mesh.faces[is_whole], ordered[is_whole]
    order = np.lexsort(ordered.T)
    is_new = np.append(True, np.diff(ordered[order], axis=0).any(axis=1))
    if is_new.all():
        return Mesh(mesh.vertices, faces)
    single, had_copies = faces[order[is_new]], np.append(~is_new[1:], False)[is_new]
    edges = Edges(single)
    odd_sides = (edges.counts[edges.of_side] % 2).reshape(-1, 3).sum(axis=1)
    is_suspect = had_copies & (odd_sides > 0)
    if is_suspect.any():  # the whole flap goes, not only its border
        pairs = edges.first[edges.is_simple] // 3, edges.second[edges.is_simple] // 3
        within = had_copies[pairs[0]] & had_copies[pairs[1]]
        flap = components(len(single), pairs[0][within], pairs[1][within])
        if (is_flap := np.isin(flap, flap[is_suspect])).mean() < 0.5:
            single = single[~is_flap]
    done.append(f"removed {counted(len(faces) - len(single), 'repeated triangle')}")
    return Mesh(mesh.vertices, single)


def _shells(mesh: Mesh, edges: Edges) -> tuple[np.ndarray, np.ndarray]:
    """Each face's shell, and whether to turn it so that the shell is wound one way.

    A face has two states, as it is and turned. Linking the states that agree across an edge splits
    each shell into its two ways of being wound.
    """
    count = len(mesh.faces)
    first, second = edges.first[edges.is_simple], edges.second[edges.is_simple]
    clash = count * (edges.starts[first] == edges.starts[second])
    a, b = first // 3, second // 3
    state = components(2 * count, np.append(a, a + count), np.append(b + clash, b + count - clash))
    shell = np.unique(np.minimum(state[:count], state[count:]), return_inverse=True)[1]
    return shell, state[:count] > state[count:]


def check_sound(mesh: Mesh, place: Place) -> None:
    """Refuse a mesh that has no clear inside: one with an inner wall, or with only one side."""
    edges = Edges(mesh.faces)
    sides_here = edges.counts[edges.of_side]
    if len(odd := np.flatnonzero(sides_here % 2)):
        raise UserError(
            f"has {counted(int(np.sum(edges.counts % 2)), 'edge')} where an odd number of "
            f"triangles meet, as at an inner wall, one at "
            f"{place(mesh.vertices[edges.starts[odd[0]]])}"
        )
    first, second = edges.first[edges.is_simple], edges.second[edges.is_simple]
    if len(twisted := edges.starts[first[edges.starts[first] == edges.starts[second]]]):
        raise UserError(f"has only one side, near {place(mesh.vertices[twisted[0]])}")
