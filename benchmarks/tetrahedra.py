"""Finite elements on tetrahedra, on one thread, for `benchmarks.grid`. It needs TetGen and NGSolve.

It is given a file of vertices, faces, pores and an exit's level, and prints the seconds and τ for
ever finer meshes, until the seconds of its second argument are up. Meshing is timed.
"""

import signal
import sys
import time

import netgen.meshing as netgen
import ngsolve as ng
import numpy as np
import tetgen
from scipy import spatial


def bisected(vertices, faces, wanted_size):
    """Splits the longest edges, on both their sides, until each is as short as is wanted there."""
    vertices, faces = list(vertices), faces.tolist()
    while True:
        points, corners = np.array(vertices), np.array(faces)
        ends = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)
        lengths = np.linalg.norm(np.diff(points[ends], axis=2)[:, :, 0], axis=2)
        longest = ends[np.arange(len(faces)), lengths.argmax(axis=1)]
        is_long = lengths.max(axis=1) > wanted_size(
            points[corners].mean(axis=1), lengths.max(axis=1)
        )
        if not is_long.any():
            return points, corners
        middles = {}
        for a, b in np.unique(np.sort(longest[is_long]), axis=0).tolist():
            middles[a, b] = middles[b, a] = len(vertices)
            vertices.append((points[a] + points[b]) / 2)
        waiting, faces = faces, []
        while waiting:
            face = waiting.pop()
            turns = [face[i:] + face[:i] for i in range(3) if (face[i], face[i - 2]) in middles]
            if turns:
                a, b, c = max(turns, key=lambda t: np.linalg.norm(vertices[t[0]] - vertices[t[1]]))
                waiting += [[a, middles[a, b], c], [middles[a, b], b, c]]
            else:
                faces.append(face)


def mean_time(vertices, faces, pores, r, level, fineness, order):
    if len(pores):
        tree = spatial.KDTree(pores)

        def size(middles, lengths):
            return r / fineness + 0.7 * (np.abs(tree.query(middles)[0] - r) - lengths / 2).clip(0)

        vertices, faces = bisected(vertices, faces, size)
    nodes, cells = tetgen.TetGen(vertices, faces.astype(np.int32)).tetrahedralize(
        switches="pq1.6YQ"
    )[:2]
    middles = vertices[faces].mean(axis=1)
    is_open = tree.query(middles)[0] < r if len(pores) else middles[:, 2] < level
    mesh = netgen.Mesh(dim=3)
    mesh.AddPoints(nodes)
    mesh.AddElements(3, mesh.AddRegion("inside", 3), cells.astype(np.int32), base=0)
    mesh.AddElements(2, mesh.AddRegion("open", 2), faces[is_open].astype(np.int32), base=0)
    space = ng.H1(mesh := ng.Mesh(mesh), order=order, dirichlet="open")
    u, v = space.TnT()
    stiffness = ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True).Assemble()
    load = ng.LinearForm(v * ng.dx).Assemble().vec
    times = load.CreateVector()
    times.data = stiffness.mat.Inverse(space.FreeDofs(), "sparsecholesky") * load
    return ng.InnerProduct(times, load) / ng.Integrate(1, mesh)


if __name__ == "__main__":
    signal.alarm(int(sys.argv[2]))  # it gives up then
    given = dict(np.load(sys.argv[1]))
    ng.SetNumThreads(1)
    print("ready", flush=True)
    for fineness, order in ((2, 1), (2, 2), (4, 2), (8, 2), (16, 2), (32, 2)):
        start = time.perf_counter()
        tau = mean_time(**given, fineness=fineness, order=order)
        print("result", time.perf_counter() - start, tau, flush=True)
