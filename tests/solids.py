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


def ball(radius=1.0, subdivisions=4):
    """With the sphere's volume."""
    mesh = trimesh.creation.icosphere(subdivisions)
    return mesh.vertices * radius * (4 * math.pi / 3 / mesh.volume) ** (1 / 3), np.array(mesh.faces)


def spiral(count, radius=1.0):
    return radius * Spiral(count).centres()


def saved(path, vertices, faces):
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in np.asarray(vertices, float).tolist()]
    lines += ["f " + " ".join(str(corner + 1) for corner in face) for face in faces]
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


def seconds(described, particles):
    times = poreleak.simulate(described, particles, threads=1)
    return times.escape_time.to_numpy() * times.attrs["time_unit_s"]
