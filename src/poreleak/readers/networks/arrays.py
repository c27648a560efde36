"""A network from Python: the arrays `nodes` and `edges`, which pass through an .npz file."""

import io
from zipfile import BadZipFile, ZipFile

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.networks import limits
from poreleak.readers.networks.tracing import Tracing, in_space

WANTED = (
    "a pair (nodes, edges): x, y and perhaps z of each node; and for each edge its two nodes, "
    "counted from 0, and perhaps its length and its radius"
)


def saved(nodes: np.ndarray, edges: np.ndarray) -> bytes:
    """The same bytes for the same arrays, since a network is known by its file's contents."""
    tracing_of(nodes, edges)
    data = io.BytesIO()
    with ZipFile(data, "w") as archive:
        for name, array in (("nodes", nodes), ("edges", edges)):
            with archive.open(f"{name}.npy", "w") as member:  # which bears no date
                np.save(member, np.ascontiguousarray(array, float))
    return data.getvalue()


def read(data: bytes) -> Tracing:
    try:
        if sum(part.file_size for part in ZipFile(io.BytesIO(data)).infolist()) > limits.MOST_BYTES:
            raise UserError(f"unzips to more than the limit of {limits.MOST_BYTES // 2**20} MB")
        with np.load(io.BytesIO(data)) as stored:
            nodes, edges = stored["nodes"].astype(float), stored["edges"].astype(float)
    except UserError:
        raise
    except (BadZipFile, EOFError, KeyError, OSError, TypeError, ValueError):
        raise UserError("is damaged, or lacks the arrays nodes and edges") from None
    return tracing_of(nodes, edges)


def tracing_of(nodes: np.ndarray, edges: np.ndarray) -> Tracing:
    if nodes.shape[1:] not in ((2,), (3,)) or edges.shape[1:] not in ((2,), (3,), (4,)):
        raise UserError(f"expected {WANTED}; got the shapes {nodes.shape} and {edges.shape}")
    limits.check_edges(len(edges))
    for name, array in (("nodes", nodes), ("edges", edges)):
        if len(rows := np.argwhere(~(np.abs(array) < limits.LARGEST_NUMBER))):
            raise UserError(f"{name}[{rows[0, 0]}] has a number that is missing, or far too large")
    ends = edges[:, :2]
    if len(rows := np.argwhere((ends < 0) | (ends >= len(nodes)) | (ends != np.rint(ends)))):
        raise UserError(f"edges[{rows[0, 0]}] names a node that is not among 0 to {len(nodes) - 1}")
    if len(rows := np.argwhere((edges[:, 2:] < 0) | (edges[:, 3:] == 0).any(axis=1)[:, None])):
        raise UserError(f"edges[{rows[0, 0]}] has a length below zero, or no radius above it")
    lengths, radii, *_ = *edges[:, 2:].T, None, None
    return Tracing(in_space(nodes), ends.astype(int), np.arange(1, len(edges) + 1), lengths, radii)
