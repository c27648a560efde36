"""Which faces meet which."""

from collections.abc import Iterator
from typing import Any

import numpy as np


class Edges:
    """The edges of a mesh, each made of all the sides between two vertices.

    Side 3f + i is side i of face f.
    """

    def __init__(self, faces: np.ndarray) -> None:
        faces = faces.astype(np.int32)
        self.starts, self.ends = faces.ravel(), faces[:, [1, 2, 0]].ravel()
        low, high = np.minimum(self.starts, self.ends), np.maximum(self.starts, self.ends)
        codes = low.astype(np.int64) * (faces.max() + 1) + high
        order = np.argsort(codes).astype(np.int32)
        is_new = np.append(True, np.diff(codes[order]) != 0)
        self.of_side = np.empty(len(codes), np.int32)
        self.of_side[order] = is_new.cumsum() - 1
        self.counts = np.bincount(self.of_side)  # of the sides at each edge
        # Each side with the next at its edge: one pair where just two faces meet.
        self.first, self.second = order[:-1][~is_new[1:]], order[1:][~is_new[1:]]
        self.is_simple = self.counts[self.of_side[self.first]] == 2


def components(count: int, first: Any, second: Any) -> np.ndarray:
    """A number for each node, the same for those that are linked."""
    from scipy import sparse

    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return sparse.csgraph.connected_components(links, directed=False)[1]


def rims(edges: Edges) -> Iterator[tuple[np.ndarray, int]]:
    """Each loop of open edges, against their direction, and a face beside it."""
    onward: dict[int, list[tuple[int, int]]] = {}
    for side in np.flatnonzero(edges.counts[edges.of_side] == 1).tolist():
        onward.setdefault(int(edges.ends[side]), []).append((int(edges.starts[side]), side // 3))
    for start in onward:
        path, places = [start], {start: 0}
        while onward.get(path[-1]):
            vertex, face = onward[path[-1]].pop()
            if (at := places.get(vertex)) is None:
                places[vertex] = len(path)
                path.append(vertex)
                continue
            yield np.array(path[at:]), face
            for passed in path[at + 1 :]:  # two holes may meet at a vertex
                del places[passed]
            del path[at + 1 :]
