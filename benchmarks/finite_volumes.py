"""Plain finite volumes with time steps on a network, which is the usual way to solve one.

There is a cell about each node, and edges are cut until none is longer than a given length. The
rate at which each edge loses molecules is taken from poreleak, so only the diffusion is compared.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from poreleak.geometry.network.graph import Spots

LAST = 0.01  # it steps until this share is left, and takes the rest for an exponential
STABLE = 0.95  # of the longest step that keeps every concentration positive


class Cells:
    """V dc/dt = −Kc, for a circuit with smeared pores that starts full."""

    def __init__(self, circuit, longest):
        cuts = np.ceil(circuit.graph.lengths / longest).astype(int) - 1
        edges = np.arange(len(cuts)).repeat(cuts)
        along = (np.arange(len(edges)) - (np.cumsum(cuts) - cuts)[edges] + 1) / (cuts[edges] + 1)
        graph, parents, _ = circuit.graph.cut_at(Spots(edges, along))
        loss = circuit.in_edges.conductances(circuit.channel.resistance)[parents]
        links, shape = graph.sections / graph.lengths, (graph.node_count,) * 2
        between = sparse.csr_array((links, tuple(graph.ends.T)), shape)
        leaving = graph.at_ends(links + loss * graph.edge_volumes / 2)
        self.matrix = sparse.diags_array(leaving) - between - between.T
        self.volumes = graph.at_ends(graph.edge_volumes / 2)

    def forward(self):
        """The mean time and the half-life, by Euler's explicit steps."""
        step = STABLE * np.min(self.volumes / self.matrix.diagonal())
        change = sparse.diags_array(step / self.volumes) @ self.matrix
        return self._stepped(
            sparse.csr_array(sparse.eye_array(len(self.volumes)) - change).dot, step
        )

    def backward(self, step):
        """The same by implicit steps, which share one factorisation."""
        matrix = sparse.csc_array(sparse.diags_array(self.volumes) + step * self.matrix)
        factors = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        return self._stepped(lambda c: factors.solve(self.volumes * c), step)

    def _stepped(self, advance, step):
        c, shares, left = np.ones(len(self.volumes)), self.volumes / self.volumes.sum(), [1.0]
        while left[-1] > LAST:
            c = advance(c)
            left.append(shares @ c)
        times = step * np.arange(len(left))
        tail = left[-1] * step / np.log(left[-2] / left[-1])
        return np.trapezoid(left, times) + tail, np.interp(0.5, left[::-1], times[::-1])
