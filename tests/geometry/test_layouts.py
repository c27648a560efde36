import math

import numpy as np
import pytest

from poreleak import Point
from poreleak.geometry.round import surface
from poreleak.geometry.round.shapes import SHAPES
from tests.statistics import assert_mean


@pytest.mark.parametrize("geometry", SHAPES)
@pytest.mark.parametrize(
    "options",
    [{"layout": "random"}, {"layout": "clustered", "cluster_size": 7, "cluster_gap": 0.005}],
    ids=["random", "clustered"],
)
def test_pores_cover_rho_without_overlap(geometry, options):
    point = Point(geometry, 0.2, 0.02, **options)
    centres, box = point.pores.centres()
    assert len(centres) == point.count
    assert len(centres) * point.wall.pore_area(0.02) / (
        point.wall.area or math.prod(box)
    ) == pytest.approx(point.rho_actual)
    assert point.rho_actual == pytest.approx(0.2, rel=2e-3)
    spacings = surface.neighbours(centres, box)[0]
    if point.layout == "random":
        assert len(centres) >= 1000 and spacings.min() >= 0.04
    else:
        assert spacings == pytest.approx(0.045, rel=1e-3)


@pytest.mark.parametrize("geometry", SHAPES)
def test_sparse_random_pores_are_uniform(geometry):
    """The nearest neighbour of a Poisson process is, on average, half a spacing away."""
    centres, box = Point(geometry, 1e-4, 5e-4, layout="random").pores.centres()
    # Neighbours are often mutual, so take few enough to be independent.
    assert_mean(surface.neighbours(centres, box)[0][::7], 5e-4 * math.sqrt(math.pi / 1e-4) / 2)


def test_the_layout_seed_alone_chooses_the_arrangement():
    def centres(ell, seed):
        return Point("sphere", 0.1, 0.1, ell, layout="random", layout_seed=seed).pores.centres()[0]

    assert np.array_equal(centres(0, 3), centres(1, 3))
    assert not np.allclose(centres(0, 3), centres(0, 4))


@pytest.mark.parametrize(
    "values", [("sheet", 0.5, 0.5), ("cylinder", 0.5, 0.5), ("sphere", 0.5, 0.5)]
)
def test_the_densest_random_layout_is_reached(values):
    point = Point(*values, layout="random")
    assert len(point.pores.centres()[0]) == point.count


@pytest.mark.parametrize("pores", [2, 3, 5, 17, 100, 12345])
def test_the_spiral_knows_its_closest_pair(pores):
    spiral = Point("sphere", pores * math.sin(0.001) ** 2, 0.002).pores.sites
    closest = surface.neighbours(spiral.centres(), spiral.box())[0].min()
    assert spiral.spacings()[0] == pytest.approx(closest)
