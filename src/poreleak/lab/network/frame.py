"""The frame in which a user writes a network's regions, which is that of its file."""

from dataclasses import dataclass

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.network import regions
from poreleak.geometry.network.graph import NO_LABEL, Graph, Subset
from poreleak.parameters import regions as written
from poreleak.parameters import values
from poreleak.parameters.units import Nanometres

FORMS = "z < 0.2um, within 2um of 5,9,0, label 3, or a node's name"


@dataclass(frozen=True)
class NetworkFrame:
    """Turns what the user wrote into units of R, and sizes back into words."""

    graph: Graph  # in units of R
    radius: float  # R, in the file's unit
    unit_nm: float | None  # the file's

    @property
    def extent(self) -> str:
        places = self.graph.places * self.radius + 0.0
        ends = zip("xyz", places.min(axis=0), places.max(axis=0), strict=True)
        spans = ", ".join(f"{axis} from {low:.4g} to {high:.4g}" for axis, low, high in ends)
        unit = {1.0: "nm", 1000.0: "µm"}.get(self.unit_nm or 0, "the file's unit")
        return f"The network has {spans}, in {unit}."

    def place(self, point: np.ndarray) -> str:
        return ",".join(f"{x:.4g}" for x in (point * self.radius).round(12) + 0)

    def length(self, size: float) -> str:
        if not self.unit_nm:
            return f"{values.figures(size * self.radius)} units"
        return f"{values.figures(size * self.radius * self.unit_nm / 1000)} µm"

    def size_of(self, part: Subset, graph: Graph) -> str:
        """Such as "22.6 µm of tubules, 4.7% of the volume"."""
        if not (volume := graph.volume_of(part)):
            return values.counted(int(part.nodes.sum()), "node")
        held = [f"{self.length(graph.lengths @ part.edges)} of tubules"] if part.edges.any() else []
        held += ["a soma"] if graph.balls[part.nodes].any() else []
        share = values.percent(volume / graph.volume_of(graph.whole))
        return f"{' and '.join(held)}, {share} of the volume"

    def empty(self, key: str, text: str, what: str = "nothing of the network") -> UserError:
        return UserError(f"{text} holds {what}. {self.extent}", key=key)

    def part_for(self, key: str, part: written.Part) -> regions.Part:
        if isinstance(part, written.HalfSpace):
            return regions.HalfSpace(part.axis, part.is_above, self._own(key, part.level))
        if isinstance(part, written.Ball):
            return regions.Ball(self._point(key, part.centre), self._own(key, part.radius))
        if isinstance(part, written.Place):
            if part.point is None:
                raise UserError(f"a network has no centre; give a point. {self.extent}", key=key)
            return regions.Nearest(self._point(key, part.point))
        if isinstance(part, written.Label):
            if missing := [word for word in part.words if word not in self._labels]:
                raise self._lacking(key, f"label {missing[0]}")
            return regions.Labelled(tuple(map(int, part.words)))
        if part.name not in self.graph.names:
            raise self._lacking(key, f"region {part.name!r}; write it as one of: {FORMS}")
        return regions.Named(part.name)

    def _own(self, key: str, length: float) -> float:
        if not isinstance(length, Nanometres):
            return length / self.radius
        if not self.unit_nm:
            raise UserError("has a unit, so the network needs one too; give network_scale", key=key)
        return length / self.unit_nm / self.radius

    def _point(self, key: str, lengths: tuple[float, ...]) -> np.ndarray:
        return np.array([self._own(key, length) for length in lengths])

    @property
    def _labels(self) -> list[str]:
        labels = set(np.unique(self.graph.labels).tolist()) - {NO_LABEL}
        return list(
            map(str, sorted(labels | ({regions.SOMA} if self.graph.balls.any() else set())))
        )

    def _lacking(self, key: str, what: str) -> UserError:
        names, labels = values.listed(self.graph.names), values.listed(self._labels)
        offered = [f"Its nodes are named {names}." if names else "No nodes have names."]
        offered += [f"Its labels are {labels}."] if labels else []
        return UserError(f"there is no {what}. {' '.join(offered)} {self.extent}", key=key)
