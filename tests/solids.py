"""Meshes whose answers are known, and a way to hand them to poreleak."""

import math

import numpy as np
import trimesh

import poreleak
from poreleak.geometry.round.spiral import Spiral

L_SHAPE = [(0, 0), (1, 0), (0, 1)]
U_SHAPE = [(0, 0), (1, 0), (2, 0), (0, 1), (2, 1)]


def prism(cells, side=1.0, height=2.0):
    """Quads around whole cells of a square lattice, from z = 0 up."""
    quads = []
    for x, y in cells:
        ring = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]
        quads += [[(*p, 1) for p in ring], [(*p, 0) for p in ring[::-1]]]
        for p, q, (dx, dy) in zip(
            ring, ring[1:] + ring[:1], [(0, -1), (1, 0), (0, 1), (-1, 0)], strict=True
        ):
            if (x + dx, y + dy) not in cells:
                quads.append([(*p, 0), (*q, 0), (*q, 1), (*p, 1)])
    vertices, faces = np.unique(np.reshape(quads, (-1, 3)), axis=0, return_inverse=True)
    return vertices * [side, side, height], faces.reshape(-1, 4)


def blocks(xs, ys, zs, is_solid):
    """Quads around the boxes between these planes whose middles are solid."""
    planes, quads = [np.unique(np.round(cuts, 12)) for cuts in (xs, ys, zs)], []
    middles = np.meshgrid(*((cuts[1:] + cuts[:-1]) / 2 for cuts in planes), indexing="ij")
    solid = np.pad(is_solid(*middles), 1)
    for axis in range(3):
        u, v = np.roll(np.eye(3, dtype=int), -axis, axis=0)[1:]
        for corner in np.argwhere(np.diff(solid, axis=axis)) - u - v:
            quads.append([corner, corner + u, corner + u + v, corner + v])
    places, faces = np.unique(np.reshape(quads, (-1, 3)), axis=0, return_inverse=True)
    return np.column_stack([c[i] for c, i in zip(planes, places.T, strict=True)]), faces.reshape(
        -1, 4
    )


def box(width, height, cuts=2):
    across = np.linspace(0, width, cuts)
    return blocks(across, across, [0, height], lambda x, y, z: z > 0)


def head_and_neck(width, length, cuts=2):
    """A unit cube above z = 0, with a square neck under the middle of its floor."""
    across = [*np.linspace(-0.5, 0.5, cuts), -width / 2, width / 2]
    heights = [*np.linspace(0, 1, cuts), -length]
    return blocks(
        across, across, heights, lambda x, y, z: (z > 0) | (np.maximum(abs(x), abs(y)) < width / 2)
    )


def ball(radius=1.0, subdivisions=4):
    """With the sphere's volume."""
    mesh = trimesh.creation.icosphere(subdivisions)
    return mesh.vertices * radius * (4 * math.pi / 3 / mesh.volume) ** (1 / 3), np.array(mesh.faces)


def spiral(count, radius=1.0):
    return radius * Spiral(count).centres()


def saved(path, vertices, faces, **groups):
    """Each group is a test of a face's corners."""
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in np.asarray(vertices, float).tolist()]
    for face in faces:
        if groups:
            lines.append(
                " ".join(["g", *(n for n, test in groups.items() if test(vertices[face]))])
            )
        lines.append("f " + " ".join(str(corner + 1) for corner in face))
    path.write_text("\n".join(lines) + "\n")
    return path


def organelle(folder, mesh, pores=None, r=0.1, ell=0, **more):
    """Lengths are in µm and D is 1 µm²/s, so that a second is R²/D of a unit sheet or sphere."""
    if pores is not None:
        np.savetxt(folder / "pores.txt", pores)
        more["pores"] = folder / "pores.txt"
    sizes = {"pore_radius": f"{r}um", "channel_length": f"{ell}um", "diffusivity": "1um^2/s"}
    return poreleak.Organelle(
        mesh=saved(folder / "m.obj", *mesh), mesh_scale="1um", **sizes, **more
    )


def with_exits(folder, mesh, groups=None, **more):
    """With no pores, unless they are among the keys."""
    path = saved(folder / "m.obj", *mesh, **groups or {})
    return poreleak.Organelle(mesh=path, mesh_scale="1um", diffusivity="1um^2/s", **more)


def seconds(described, particles, threads=1):
    times = poreleak.simulate(described, particles, threads=threads)
    return times.escape_time.to_numpy() * times.attrs["time_unit_s"]
