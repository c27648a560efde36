"""A bleached stretch of a tubule, against its cosine and sine series."""

import numpy as np
import pytest

from poreleak.geometry.network.graph import Graph
from poreleak.support import laplace
from poreleak.theory.network.recovery import Recovery
from tests.networks import above, below, tubule, wired

LENGTH, SPOT = 50, 10
TIMES = np.array([5.0, 50, 400])
MODES = np.arange(1, 20_000)


def series(waves, loss=0.0):
    """W(t) less its end, and the area under that, for a spot at the closed end x = 0."""
    weights, rates = 2 * (np.sin(waves * SPOT) / waves) ** 2 / (LENGTH * SPOT), waves**2 + loss
    return np.exp(-np.outer(TIMES, rates)) @ weights, weights @ (1 / rates)


def test_a_closed_tubule_recovers_to_its_share():
    found, (excess, area) = (
        Recovery(wired(tubule(LENGTH, 2), start=below(SPOT))),
        series(np.pi * MODES / LENGTH),
    )
    assert found.left_at_last == pytest.approx(SPOT / LENGTH)
    assert found.mean_time == pytest.approx(area / 0.8)
    assert laplace.survival(found.transform, TIMES) == pytest.approx(excess / 0.8, abs=1e-5)


@pytest.mark.parametrize("permeability", [0, 1e-3])
def test_with_a_way_out_it_recovers_fully(permeability):
    circuit = wired(tubule(LENGTH, 2), start=below(SPOT), exits=[above(LENGTH)])
    found = Recovery(circuit, permeability)
    excess, area = series(np.pi * (MODES - 0.5) / LENGTH, 2 * permeability)
    assert (found.left_at_last, found.mean_time) == (0, pytest.approx(area))
    assert laplace.survival(found.transform, TIMES) == pytest.approx(excess, abs=1e-5)


def test_each_closed_piece_ends_at_its_own_share():
    places = [[0, 0, 0], [LENGTH, 0, 0], [0, 9, 0], [5, 9, 0], [20, 20, 0], [30, 20, 0]]
    found = Recovery(wired(Graph.of(places, [[0, 1], [2, 3], [4, 5]], 1.0), start=below(SPOT)))
    assert found.left_at_last == pytest.approx((SPOT * SPOT / LENGTH + 5) / (SPOT + 5))
    assert found.mean_time == pytest.approx(series(np.pi * MODES / LENGTH)[1] / 0.8)
