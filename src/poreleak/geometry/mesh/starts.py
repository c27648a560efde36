"""Where particles start in a mesh. Each kind of start draws points, in units of R."""

import itertools
import math

import numpy as np

from poreleak.geometry.mesh.regions import Region
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.swatches import Swatch

TRIALS = 100_000  # to measure a volume
MOST_TRIALS = 10**6  # at once, to bound the memory
SPARE = 1.1  # times the trials that should be enough, so that one round seldom falls short
JUST_INSIDE, SMALLEST_BOX = 1e-6, 1e-7  # of R
ENOUGH_BOXES = 500  # to fit a region closely
_EIGHTHS = np.array(list(itertools.product((0, 1), repeat=3)))


class Start:
    """A distribution of the places where particles begin."""

    pieces: np.ndarray  # that hold some of it

    def draw(self, count: int, random: np.random.Generator) -> np.ndarray:
        """So many independent points."""
        raise NotImplementedError

    def sample_of(self, count: int) -> np.ndarray:
        """Points that stand for all of it, always the same."""
        return self.draw(count, np.random.Generator(np.random.PCG64(1)))


class AtPoints(Start):
    """A start at one of some points, each as likely as another."""

    def __init__(self, surface: Surface, points: np.ndarray) -> None:
        self.points, self.pieces = points, np.unique(surface.pieces_at(points))

    def draw(self, count: int, random: np.random.Generator) -> np.ndarray:
        return self.points[(len(self.points) * random.random(count)).astype(int)]

    def sample_of(self, count: int) -> np.ndarray:
        return self.points


class _ByRejection(Start):
    """A start that is uniform over its trials, within the domain and outside any exit."""

    def __init__(self, surface: Surface, exits: Region) -> None:
        self._surface, self._exits = surface, exits.bulk

    def _trials(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Up to so many uniform points, which may still be outside the domain."""
        raise NotImplementedError

    def _kept(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Those of so many trials that are in the domain and in no exit."""
        points = self._trials(count, random)
        points = points[~self._exits.holds(points)]
        return points[self._surface.pieces_at(points) >= 0]

    def _survey(self) -> None:
        """Find what share of the trials is kept, and in which pieces, from a fixed sample."""
        self.sample = self._kept(TRIALS, np.random.Generator(np.random.PCG64(0)))
        self._yield = len(self.sample) / TRIALS
        is_one_piece = self._surface.piece.max() == 0
        self.pieces = np.unique(self._surface.pieces_at(self.sample[: 1 if is_one_piece else None]))

    def draw(self, count: int, random: np.random.Generator) -> np.ndarray:
        points = np.empty((0, 3))
        while len(points) < count:
            trials = min(math.ceil(SPARE * count / self._yield), MOST_TRIALS)
            points = np.concatenate([points, self._kept(trials, random)])
        return points[:count]


class OnFaces(_ByRejection):
    """A start that is uniform over a part of the wall, just inside it."""

    def __init__(self, surface: Surface, swatch: Swatch, exits: Region) -> None:
        super().__init__(surface, exits)
        self.swatch = swatch
        self._survey()

    def _trials(self, count: int, random: np.random.Generator) -> np.ndarray:
        points, faces = self.swatch.scattered(count, random)
        return points - JUST_INSIDE * self._surface.normals(faces)


class InVolume(_ByRejection):
    """A start that is uniform over a region, or over the whole domain.

    Trials fall in equal boxes, which are halved until they fit the region closely.
    """

    def __init__(self, surface: Surface, region: Region | None, exits: Region) -> None:
        super().__init__(surface, exits)
        cells, self._region = surface.cells, region
        boxes, side = cells.boxes() * cells.side + cells.corner, 4 * cells.side
        while region:
            reach = side * math.sqrt(3) / 2
            boxes = boxes[region.gaps(boxes + side / 2, 1.2 * reach) <= reach]
            if not 0 < len(boxes) < ENOUGH_BOXES or side < SMALLEST_BOX:
                break
            boxes, side = (boxes[:, None] + _EIGHTHS * side / 2).reshape(-1, 3), side / 2
        self._boxes, self._side = boxes, side
        self._survey()
        self.volume = self._yield * len(boxes) * side**3

    def _trials(self, count: int, random: np.random.Generator) -> np.ndarray:
        if not len(self._boxes):
            return np.empty((0, 3))
        draws = random.random((count, 4))
        points = (
            self._boxes[(len(self._boxes) * draws[:, 0]).astype(int)] + self._side * draws[:, 1:]
        )
        return points[self._region.holds(points)] if self._region else points
