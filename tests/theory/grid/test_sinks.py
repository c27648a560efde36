"""Small pores, on walls where their averages and resistances can be done by hand."""

import math

import numpy as np
import pytest
from scipy import sparse

from poreleak.theory.grid import shape, sinks
from tests import solids

CUBE = solids.box(2, 2, cuts=3)  # R = 1
H = 0.1
SIGMA = sinks.WIDTH * H


def placed(folder, mesh, pores, h=H):
    point = solids.organelle(folder, mesh, pores, r=0.01).point
    level = shape.Shape(point.wall).level(h)
    return level.grid, level.sinks(point.pores.sites), point.pores.sites[0]


def test_two_gaussians_against_a_sample_of_their_distances():
    offsets = np.random.default_rng(1).normal(0, math.sqrt(2) * SIGMA, (400_000, 2))
    for d in (0, 0.2, 1):
        terms = 1 / (2 * np.pi * np.hypot(offsets[:, 0] + d, offsets[:, 1]))
        error = terms.std() / math.sqrt(len(terms))
        assert abs(sinks.between(np.array([d]), SIGMA)[0] - terms.mean()) < 4 * error


def test_a_lone_pore_on_a_flat_wall(tmp_path):
    _, found, _ = placed(tmp_path, CUBE, [(0.9, 1.2, 0)])
    assert found.averages.sum() == pytest.approx(1)
    lone = 25 - 1 / (4 * sinks.BLUR * SIGMA * math.sqrt(math.pi))
    assert found.resistances(0.01).own == pytest.approx(lone)
    assert found.uncertainties(0.01) == 0


def test_the_curvature_of_a_ball_is_one(tmp_path):
    _, found, _ = placed(tmp_path, solids.ball(subdivisions=5), solids.spiral(12))  # faces under r
    assert found.curvatures(0.1).mean() == pytest.approx(1, rel=0.1)


def test_a_pore_beside_an_edge_is_uncertain(tmp_path):
    _, found, _ = placed(tmp_path, CUBE, [(0.05, 1, 0), (1, 1, 2)])
    beside, far = found.uncertainties(0.01)
    assert far == 0 and 0.3 < beside / (1 / (4 * math.pi * 0.05)) < 1  # of its image's 1/(2π·2a)


def test_two_pores_feel_each_other_by_what_their_gaussians_lack(tmp_path):
    """Each tilts the flow into the other, which lowers its own R and leaves their mutual one."""
    r, d, sigma = 0.01, 0.03, sinks.BLUR * SIGMA
    _, found, _ = placed(tmp_path, CUBE, [(1, 1, 0), (1 + d, 1, 0), (1, 1, 2)])
    mutual = found.resistances(r).mutual.toarray()
    discs = (1 + 1 / 27) / (2 * math.pi * d)
    assert mutual[0, 1] == mutual[1, 0] == pytest.approx(discs - sinks.between(d, sigma), rel=1e-5)
    assert mutual[0, 0] == pytest.approx(-8 / 3 * r**3 / (2 * math.pi * d * d) ** 2)
    assert not mutual[2].any()


def test_a_crumb_takes_no_part_of_a_pore():
    rows = sparse.csr_array([[0.6, 0.2, 0.2], [0, 0, 0.5], [0, 0, 0]])
    kept = sinks._within_one_part(rows, np.array([0, 0, 1]))
    assert kept.toarray() == pytest.approx(np.array([[0.75, 0.25, 0], [0, 0, 1], [0, 0, 0]]))
