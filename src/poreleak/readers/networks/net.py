"""The .net files of the Koslover group's programs, such as networktools and networkSpreadFVM.

NODE id x y [z] [value] [name]
EDGE id node node [length] [radius]
"""

import re
from collections import defaultdict

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.network.graph import chords
from poreleak.parameters import values
from poreleak.readers.networks import limits
from poreleak.readers.networks.lines import Damaged, Lines, Rows, require, rows_of
from poreleak.readers.networks.tracing import Tracing, in_space

OTHER_LINES = ("LOOP", "EDGEPATH", "RESV")  # which those programs write, and which add no tubule
# A traced length may fall a little short of its chord. It takes this much to show a third number
# to be no z, in this share of the edges whose ends differ in it.
TOO_SHORT, TELLING_SHARE = 0.9, 0.2
MOST = 0.9  # or this share of those edges must be just as long as their chords in x and y
_SAYS_VALUES = re.compile(r"#.*xy positions and values")  # as networktools heads its nodes
_RESERVOIR = re.compile(r"R\d+")


def is_one(text: str) -> bool:
    return bool(re.search(r"(?im)^\W*NODE\W+\d", text[: 2**16]))


def read(text: str) -> Tracing:
    if re.search(r"(?im)^\s*\*vertices", text[: 2**12]):
        raise UserError("is Pajek's kind of .net file; this needs lines of NODE and EDGE")
    limits.check_edges(text.count("EDGE") + text.count("\nedge") - text.count("EDGEPATH"))
    found = _Records(Lines(text))
    if not (len(found.nodes) and len(found.edges)):
        raise UserError(f"has no {'EDGE' if len(found.nodes) else 'NODE'} lines")
    limits.check_edges(len(found.edges))
    nodes, edges, lines = found.nodes.values, found.edges.values, found.edges.lines
    ends = rows_of(nodes[:, 1], found.nodes.lines, edges[:, 2:4], lines)
    _check_alike(nodes[:, 0], found.nodes.lines)
    places, has_length, notes = nodes[:, 2:5], edges[:, 0] > 3, []
    if nodes[0, 0] == 4 and _third_is_a_value(places, ends[has_length], edges[has_length, 4], text):
        if places[:, 2].any():
            notes.append("each node's third number is taken for a value, and not for z")
        places = in_space(places[:, :2])
    if has_length.any() and not has_length.all():
        bare = values.listed(lines[~has_length][:9], int(np.sum(~has_length)))
        notes.append(f"an edge with no length of its own takes its chord's (line {bare})")
    if found.skipped:
        notes.append(f"its {' and '.join(sorted(found.skipped))} lines are not used")
    if reservoirs := sorted(filter(_RESERVOIR.fullmatch, found.names), key=lambda x: int(x[1:])):
        doubt = (
            f"its reservoirs ({values.listed(reservoirs)}) are only names here: they have no "
            "volume, and do not join their nodes"
        )
    return Tracing(
        places,
        ends,
        lines,
        lengths=np.where(has_length, edges[:, 4], chords(places, ends)),
        radii=edges[:, 5] if np.all(edges[:, 0] == 5) else None,
        names={name: np.array(rows) for name, rows in found.names.items()},
        notes=tuple(notes),
        doubts=(doubt,) if reservoirs else (),
    )


class _Records:
    """A file's lines, by their kind. Each row starts with how many numbers its line has."""

    def __init__(self, lines: Lines) -> None:
        self.nodes, self.edges, self._lines = Rows(5), Rows(6), lines
        self.names: dict[str, list[int]] = defaultdict(list)
        self.skipped: set[str] = set()
        for line, words in lines:
            kind = words[0].upper()
            if kind == "EDGE":
                self._add_edge(line, words[1:])
            elif kind == "NODE":
                self._add_node(line, words[1:])
            elif kind in OTHER_LINES:
                self.skipped.add(kind)
            elif len(self.nodes) or not lines.is_title(words[1:]):
                raise Damaged(line, f"starts with {words[0][:40]!r}, and not with NODE or EDGE")

    def _add_edge(self, line: int, words: list[str]) -> None:
        if len(words) < 3:
            raise Damaged(line, "is too short for EDGE id node node")
        self.edges.add(line, [len(words), *self._lines.numbers(words, line)])

    def _add_node(self, line: int, words: list[str]) -> None:
        while len(words) > 3 and words[-1][:1].isalpha() and self._lines.number(words[-1]) is None:
            self.names[words.pop()].append(len(self.nodes))
        if not 3 <= len(words) <= 5:
            raise Damaged(line, f"has {len(words)} numbers, for NODE id x y [z] [value]")
        self.nodes.add(line, [len(words), *self._lines.numbers(words, line)])


def _check_alike(counts: np.ndarray, lines: np.ndarray) -> None:
    """A node that lacks a number would be read with its others in the wrong places."""
    usual = np.bincount(counts.astype(int)).argmax()
    require(counts == usual, lines, f"does not have the {usual} numbers that other nodes have")


def _third_is_a_value(places: np.ndarray, ends: np.ndarray, lengths: np.ndarray, text: str) -> bool:
    """No edge is shorter than its chord. Where all are level, the file's own heading decides."""
    rises = places[ends[:, 0], 2] != places[ends[:, 1], 2]
    if not np.ptp(places[:, 2]):
        return bool(_SAYS_VALUES.search(text[: 2**12]))
    flat, solid = chords(places[:, :2], ends[rises]), chords(places, ends[rises])
    lengths = lengths[rises]
    needs_flat = (lengths < TOO_SHORT * solid) & (lengths >= TOO_SHORT * flat)
    is_flat_chord = np.isclose(lengths, flat, rtol=1e-4) & ~np.isclose(lengths, solid, rtol=1e-4)
    count = rises.sum()
    return bool(needs_flat.sum() > TELLING_SHARE * count or is_flat_chord.sum() > MOST * count)
