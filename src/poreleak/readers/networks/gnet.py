"""MitoGraph's pair of files.

The .gnet has the number of nodes, and then node, node and length, with nodes counted from 0. The
.coo beside it has x, y and z of each node.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from poreleak.errors import UserError, about
from poreleak.readers import contents
from poreleak.readers.networks import limits
from poreleak.readers.networks.lines import Damaged, Lines, Rows, require
from poreleak.readers.networks.tracing import Tracing


def companion(path: Path) -> Path:
    """The file of coordinates that belongs to it."""
    for suffix in (".coo", ".COO"):
        if path.with_suffix(suffix).is_file():
            return path.with_suffix(suffix)
    raise UserError(f"needs its nodes' places in {path.with_suffix('.coo').name}, beside it")


def read(text: str, path: Path) -> Tracing:
    limits.check_edges(text.count("\n") - 1)
    lines = Lines(text)
    remaining = lines.below_titles()
    line, words = next(remaining, (1, []))
    if len(words) != 1:
        raise Damaged(line, "should hold the number of nodes, and nothing else")
    count = lines.numbers(words, line)[0]
    edges = _three_to_a_line(lines, remaining, "node, node and length")
    ends, coordinates = edges.values[:, :2], companion(path)
    with about(coordinates.name, str(coordinates)):
        others = Lines(contents.decode(contents.read_bytes(coordinates, limits.MOST_BYTES)))
        places = _three_to_a_line(others, others.below_titles(), "x, y and z").values
    if len(places) != count:
        raise Damaged(
            line, f"gives {count:,.15g} nodes, but {coordinates.name} has {len(places):,}"
        )
    is_known = ((ends >= 0) & (ends < count) & (ends == np.rint(ends))).all(axis=1)
    require(is_known, edges.lines, f"names a node that is not among 0 to {len(places) - 1}")
    return Tracing(places, ends.astype(int), edges.lines, lengths=edges.values[:, 2])


def _three_to_a_line(lines: Lines, chosen: Iterable[tuple[int, list[str]]], what: str) -> Rows:
    rows = Rows(3)
    for line, words in chosen:
        if len(words) != 3:
            raise Damaged(line, f"has {len(words)} numbers, for {what}")
        rows.add(line, lines.numbers(words, line))
    return rows
