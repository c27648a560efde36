"""Properties of the compiled steps, for any shape and layout."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from poreleak import Point
from poreleak.compiled import jit, lanes
from poreleak.geometry.round import surface
from poreleak.geometry.round.shapes import SHAPES
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from poreleak.simulation.round import stars
from poreleak.simulation.walks import scene_of
from tests import strategies

LAYOUTS = ("lattice", "random", "clustered")
SLACK = 1e-9  # for the polynomials that stand in for atan2 and sin
pytestmark = [pytest.mark.deep, pytest.mark.parametrize("geometry", SHAPES)]


def bounds_only(shape, pores, memory):
    stars.find_bounds(shape, pores, memory[0], lanes.LANES)


def compiled_bounds(point, positions):
    shape, pores, _ = scene_of(point)
    memory = lanes.allocate(stars.FIELDS)
    memory["position"][0] = positions.T
    jit.compiled(bounds_only, shape, pores, memory)(shape, pores, memory)
    return memory["b"][0]


def in_space(geometry, feet, radial):
    u, v, _ = np.moveaxis(feet, -1, 0)
    if geometry == "sheet":
        return np.stack([u, v, radial + 0 * u], axis=-1)
    if geometry == "cylinder":
        return np.stack([radial * np.cos(u), radial * np.sin(u), v], axis=-1)
    return feet * np.asarray(radial)[..., None]


def true_distances(point, centres, box, feet, radial):
    """By brute force: to the foot if it is in a pore, or else to 720 points of the nearest rims."""
    geometry, r, positions = point.geometry, point.r_hat, in_space(point.geometry, feet, radial)
    separations, found = surface.tree_of(centres, box).query(surface.wrapped(feet, box), k=6)
    near = centres[np.minimum(found, len(centres) - 1)]
    if geometry == "sphere":
        towards = feet[:, None] - near * np.sum(feet[:, None] * near, axis=2, keepdims=True)
        towards /= np.linalg.norm(towards, axis=2, keepdims=True)
        rims = (near * math.cos(r) + towards * math.sin(r))[:, :, None]
    else:
        periods, angles = np.array([*box, 1]), np.linspace(0, math.tau, 720)
        near = near - periods * np.rint((near - feet[:, None]) / periods)
        offset = feet[:, None] - near
        angles = np.arctan2(offset[..., 1], offset[..., 0])[..., None] + angles
        circle = r * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)
        rims = in_space(geometry, near[:, :, None] + circle, 1.0)
    to_rims = np.linalg.norm(rims - positions[:, None, None], axis=-1).min(axis=(1, 2))
    return np.where(separations[:, 0] < surface.separation_of(r, box), 1 - radial, to_rims)


def check_bounds(point, seed):
    random, (centres, box) = np.random.default_rng(seed), point.pores.centres()
    feet = surface.uniform_feet(random, lanes.LANES, box)
    chosen = centres[random.integers(len(centres), size=128)]
    chosen[:32] = centres[np.arange(-16, 16) % len(centres)]  # the sphere's poles
    spread = point.r_hat * 10 ** random.uniform(-1, 1.5, (128, 1))
    feet[:128] = chosen + spread * random.normal(size=(128, 3))
    if point.geometry == "sphere":
        feet /= np.linalg.norm(feet, axis=1, keepdims=True)
    else:
        feet[:, 2] = 0
    radial = 1 - random.random(lanes.LANES) ** random.choice([1, 10, 1000], lanes.LANES)
    bounds = compiled_bounds(point, in_space(point.geometry, feet, radial))
    truth = true_distances(point, centres, box, feet, radial)
    assert np.all(bounds <= truth + SLACK)
    assert np.all(bounds >= 0.1 * truth - SLACK)  # or a particle would stop where no pore is


@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(data=st.data(), seed=st.integers(0, 2**32))
def test_b_never_exceeds_the_distance_to_a_pore(geometry, data, seed):
    check_bounds(data.draw(strategies.points(geometry, LAYOUTS)), seed)


def test_b_among_a_million_pores(geometry):
    check_bounds(Point(geometry, 0.25, 0.001), seed=1)


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(data=st.data(), max_time=strategies.log_uniform(1e-4, 3))
def test_no_particle_leaves_the_domain(geometry, data, max_time):
    """Stop the real kernel at some time, and see where its particles are."""
    engine = Engine(Run(data.draw(strategies.points(geometry, LAYOUTS)), max_time=max_time))
    memory, batch = lanes.allocate(stars.FIELDS), engine.batch(0, lanes.LANES)
    engine.kernel(*engine.scene, batch, memory)
    confined = engine.scene[0].across(memory["position"][0])
    radial2 = sum(np.square(part) for part in confined)
    assert np.all(radial2 <= 1 + 1e-12) and np.any(radial2 > 0)
    assert np.all((batch.times > 0) & (batch.times <= max_time))
