"""From the keys that name a network to its graph, saying what was read."""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from poreleak.errors import UserError, about, inform, warn
from poreleak.geometry.network.graph import Graph
from poreleak.parameters import values
from poreleak.parameters.given import Json
from poreleak.readers import contents
from poreleak.readers.networks import arrays, building, gnet, net, swc
from poreleak.readers.networks.limits import MOST_BYTES
from poreleak.readers.networks.tracing import Tracing


@dataclass(frozen=True)
class NetworkKeys:
    """Lengths are in nm."""

    network: str
    network_scale: float | None = None
    radius: float | None = None
    piece: int | None = None

    @property
    def own_radius(self) -> float | None:
        """The tubules' radius in the file's unit, if it was given."""
        if not self.radius:
            return None
        if not self.network_scale:
            raise UserError(
                "is missing; radius has a unit, so the file needs one too, such as 1um",
                key="network_scale",
            )
        return values.significant(self.radius / self.network_scale, 12)

    @property
    def files(self) -> list[Path]:
        """The network's own, and any that is read with it."""
        path = Path(self.network)
        with about(self.network):
            is_pair = ".gnet" in _suffixes(path) and path.is_file()
            return [path, gnet.companion(path)] if is_pair else [path]

    def record(self) -> dict[str, Json]:
        """All that the graph was made from, for a table. A file is known by its contents."""
        own, *others = (contents.digest_of(path, MOST_BYTES) for path in self.files)
        record: dict[str, Json] = {
            "file": self.network,
            "sha256": own,
            "companions": list(others) or None,
            "tubule_radius": self.own_radius,
            "piece": self.piece,
        }
        return {key: value for key, value in record.items() if value is not None}

    @property
    def label(self) -> str:
        """For a point's name."""
        parts = ["network", values.slug(Path(self.network).stem)[:40]]
        parts += [f"piece{self.piece}"] if self.piece else []
        parts += [f"a{values.shortest(self.own_radius)}"] if self.own_radius else []
        return "-".join(filter(None, parts))


def graph_of(given: NetworkKeys) -> Graph:
    """In the file's unit."""
    file, radius = given.network, given.own_radius
    digests = tuple(contents.digest_of(path, MOST_BYTES) for path in given.files)
    with about(file):
        tracing = _remembered_tracing(file, digests)
        graph, left_out, doubts = building.built(tracing, radius)
    if given.piece:
        graph, others = _one_piece(graph, given.piece, file)
        left_out += others
    notes = list(tracing.notes)
    if radius and tracing.radii is not None:
        notes.append("radius takes the place of its tubules' own")
    if left_out:
        notes.append(f"left out: {'; '.join(left_out)}")
    said = "".join(f" {note[0].upper()}{note[1:]}." for note in notes)
    inform(f"{Path(file).name}: {_described(graph, given.network_scale)}.{said}")
    for doubt in (*tracing.doubts, *doubts):
        warn(f"{file}: {doubt}")
    return graph


@functools.lru_cache(2)
def _remembered_tracing(file: str, digests: tuple[str, ...]) -> Tracing:
    """A search over the radius reads the file once. The digests tell when it has changed."""
    return tracing_of(Path(file))


def tracing_of(path: Path) -> Tracing:
    """By the file's suffix or, where that says nothing, by its contents."""
    data, suffixes = contents.read_bytes(path, MOST_BYTES), _suffixes(path)
    if not data.strip():
        raise UserError("is empty")
    if ".npz" in suffixes:
        return arrays.read(data)
    if ".coo" in suffixes:
        raise UserError("holds only the nodes' places; give the .gnet file beside it")
    if ".gnet" in suffixes:
        return gnet.read(contents.decode(data), path)
    if {".swc", ".eswc"} & suffixes:
        return swc.read(contents.decode(data))
    if ".net" in suffixes or net.is_one(contents.decode(data[: 2**16])):
        return net.read(contents.decode(data))
    from poreleak.readers.networks import branch_tables  # only a table pays for Arrow's functions

    return branch_tables.read(data, str(path))


def _suffixes(path: Path) -> set[str]:
    """Its last, and the one before if an editor has added its own, as in cell.swc.txt."""
    suffixes = [suffix.lower() for suffix in path.suffixes]
    return set(suffixes[-2:] if suffixes[-1:] == [".txt"] else suffixes[-1:])


def _one_piece(graph: Graph, piece: int, file: str) -> tuple[Graph, list[str]]:
    """That piece, and words for the rest if there is any."""
    if piece > graph.piece_count:
        raise UserError(f"{file} has {values.counted(graph.piece_count, 'piece')}", key="piece")
    if graph.piece_count == 1:
        return graph, []
    part = graph.in_pieces(np.arange(graph.piece_count) == piece - 1)
    share = 1 - graph.volume_of(part) / graph.volume_of(graph.whole)
    others = values.counted(graph.piece_count - 1, "other piece")
    return graph.only(part), [f"{others}, with {values.percent(share)} of the volume"]


def _described(graph: Graph, scale_nm: float | None) -> str:
    size, unit = (scale_nm / 1000, "µm") if scale_nm else (1, "units")
    length, volume = size * graph.lengths.sum(), size**3 * graph.volume_of(graph.whole)
    somas = [values.figures(size * radius) for radius in graph.balls[graph.balls > 0]]
    with_somas = f" and a soma of radius {values.listed(somas)} {unit}" if somas else ""
    junctions = values.counted(graph.junction_count, "junction")
    return (
        f"{values.figures(length)} {unit} of tubules{with_somas}, holding "
        f"{values.figures(volume)} {unit}³, with {junctions}, "
        f"in {values.counted(graph.piece_count, 'piece')}"
    )
