"""The equations with one drain or none, where their solution is known."""

import numpy as np
import pytest
from scipy import sparse

import poreleak
from poreleak.theory.grid import iteration, refining, shape
from poreleak.theory.grid.drains import LeakySurface, Way
from poreleak.theory.grid.escape import Escape
from poreleak.theory.grid.system import System
from poreleak.theory.grid.ways_out import WaysOut
from tests import solids


@pytest.fixture
def cube(tmp_path):
    """Of side 2, so that R = 1, and open at the top."""
    groups = {"top": lambda corners: np.all(corners[:, 2] == 2)}
    return solids.with_exits(tmp_path, solids.box(2, 2), groups, exit="top").point


def test_conjugate_gradients_on_a_chain():
    """−u″ = 1 with both ends held gives a parabola."""
    n = 2000
    chain = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n), format="csr")
    found = iteration.conjugate_gradients(chain.dot, iteration.Multigrid(chain), np.ones(n), 1e-6)
    x = np.arange(1, n + 1)
    assert found == pytest.approx(x * (n + 1 - x) / 2, rel=1e-4)


def test_a_closed_shape_is_solved_at_any_rate_but_zero(cube):
    system = System(shape.Shape(cube.wall).level(0.2), [])
    assert not system.is_drained.any()
    assert system.solved(system.grid.mass, 1e-6, s=4) == pytest.approx(1 / 4, rel=1e-3)


def test_a_leaky_surface_adds_its_resistance_in_series(cube):
    """τ = H²/3 + H/P."""
    level = shape.Shape(cube.wall).level(0.1)
    seen = Escape(System(level, [LeakySurface(Way.MEMBRANE, 0.5, level.exits)]))
    assert seen.mean_time == pytest.approx(4 / 3 + 4, rel=3e-3)
    assert seen.shares == {Way.MEMBRANE: pytest.approx(1)}


def test_two_ways_out_of_one_wall_share_by_their_permeabilities(cube):
    level = shape.Shape(cube.wall).level(0.2)
    ways = {Way.MEMBRANE: 0.01, Way.EXIT: 0.03}  # far less than a cell conducts
    seen = Escape(System(level, [LeakySurface(*way, level.exits) for way in ways.items()]))
    assert seen.shares == pytest.approx({Way.MEMBRANE: 0.25, Way.EXIT: 0.75}, rel=1e-3)


@pytest.mark.parametrize("r", [0.05, 0.4], ids=["a small pore", "a wide one"])
def test_a_channel_behind_one_pore_adds_its_resistance_and_its_delay(tmp_path, r):
    """All must pass it, so τ gains Vℓ/(πr²) + ℓ²/2."""
    thin, thick = (
        refining.Problem(shape.Shape(point.wall), WaysOut(point)).observed(0.15)
        for ell in (0, 0.5)
        for point in [solids.organelle(tmp_path, solids.box(2, 2), [(1, 1, 0)], r, ell).point]
    )
    gain = thin.mass.sum() * 0.5 / (np.pi * r * r) + 0.125
    assert thick.mean_time - thin.mean_time == pytest.approx(gain, rel=1e-4)
    assert thick.time_per_resistance() == pytest.approx(thin.mass.sum(), rel=1e-3)


@pytest.mark.parametrize("permeability", [1e-8, 0.4, 300])
def test_a_ball_that_leaks_all_over(permeability):
    """τ = 1/15 + 1/(3P)."""
    keys = {"semi_axes": "1um,1um,1um", "membrane_permeability": f"{permeability}um/s"}
    found = poreleak.estimate("ellipsoid", **keys, diffusivity="1um^2/s").loc["grid"]
    assert found.trusted
    assert found.mean_time_s == pytest.approx(1 / 15 + 1 / (3 * permeability), rel=found.error)


def test_the_membrane_leaks_beside_an_exit_but_not_within_it(tmp_path):
    """Along a thin tube u″ = k²u − 1, with k² = 4P/side, and tanh(kL)/kL reach the exit."""
    keys = {"mesh": solids.saved(tmp_path / "m.obj", *solids.box(0.05, 2)), "mesh_scale": "1um"}
    keys |= {"exit": "z < 0.5 or z > 1.5", "membrane_permeability": "0.2um/s"}
    found = poreleak.estimate(**keys, diffusivity="1um^2/s").loc["grid"]
    assert found.share_exit == pytest.approx(np.tanh(2) / 2, rel=0.01)
    assert found.mean_time_s == pytest.approx((1 - np.tanh(2) / 2) / 16, rel=0.01)
