"""Caps the holes of a surface, and tells a missing triangle from a real opening."""

from collections.abc import Callable

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh import polygons
from poreleak.geometry.mesh.edges import Edges, rims
from poreleak.geometry.mesh.triangles import Mesh, area_vectors, dots, lengths, unit
from poreleak.parameters.values import counted

MOST_CLIPPED = 1500  # corners; a longer rim gets a fan, and is sampled if that crosses itself
# Rules of thumb for a few missing triangles, as against an opening that was meant:
FLAW_SIDES = 6  # the most edges in its rim
FLAW_FLATNESS = 0.7  # the least mean cosine between its cap and the wall around, or about 45°
FLAW_SHARE = 0.01  # the most of the whole area


def capped(mesh: Mesh) -> tuple[Mesh, np.ndarray, list[int]]:
    """The mesh with a cap over each hole, after its own faces.

    Also gives the hole that each face caps, or −1, and an old face beside each new one.
    """
    vertices, faces = [mesh.vertices], [mesh.faces]
    hole, beside = [-1] * len(mesh.faces), []
    for number, (ring, neighbour) in enumerate(rims(Edges(mesh.faces))):
        cap, points = ring[None], mesh.vertices[ring]
        if len(ring) > 3:
            around = np.arange(len(ring))
            fan = np.column_stack([around, np.roll(around, -1), np.full(len(ring), len(ring))])
            with_middle = np.vstack([points, points.mean(axis=0)])
            if len(ring) <= MOST_CLIPPED and polygons.are_folded(with_middle, fan[None])[0]:
                cap = polygons.by_ears(mesh.vertices, ring)
            else:
                cap = np.append(ring, len(mesh.vertices) + len(vertices) - 1)[fan]
                vertices.append(with_middle[-1:])
        faces.append(cap)
        hole += [number] * len(cap)
        beside += [neighbour] * len(cap)
    return Mesh(np.concatenate(vertices), np.concatenate(faces)), np.array(hole), beside


def flaws(mesh: Mesh, hole: np.ndarray) -> np.ndarray:
    """For each face, whether it only stands for a missing triangle or so, in a smooth wall."""
    vectors, edges = area_vectors(mesh.corners), Edges(mesh.faces)
    a, b = edges.first // 3, edges.second // 3
    cap, wall = np.append(a, b), np.append(b, a)
    is_rim = (hole[cap] >= 0) & (hole[wall] < 0)
    cap, wall, count = cap[is_rim], wall[is_rim], hole.max() + 1
    sides = np.bincount(hole[cap], minlength=count)
    flatness = np.bincount(
        hole[cap], dots(unit(vectors[cap]), unit(vectors[wall])), count
    ) / sides.clip(1)
    share = (
        np.bincount(hole[hole >= 0], lengths(vectors[hole >= 0]), count) / lengths(vectors).sum()
    )
    is_flaw = (sides == 3) | (
        (sides <= FLAW_SIDES) & (flatness > FLAW_FLATNESS) & (share < FLAW_SHARE)
    )
    return (hole >= 0) & is_flaw[hole]


def refusal(mesh: Mesh, hole: np.ndarray, place: Callable[[np.ndarray], str]) -> UserError:
    """The error for a surface with holes, which says where the largest is."""
    capping, areas = hole[hole >= 0], lengths(area_vectors(mesh.corners[hole >= 0]))
    rim = Edges(largest := mesh.faces[hole == np.bincount(capping, areas).argmax()])
    middle = mesh.vertices[np.unique(largest)].mean(axis=0)
    return UserError(
        f"is not closed: it has {counted(len(np.unique(capping)), 'hole')}, the largest with "
        f"{np.sum(rim.counts == 1)} edges around {place(middle)}. "
        "Give holes: seal to cap each with a wall that reflects, or holes: open to let molecules "
        "leave there; pores need no holes"
    )
