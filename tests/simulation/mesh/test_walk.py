import dataclasses
import math

import numpy as np
import pytest
import trimesh

import poreleak
from poreleak.problem.channel import Channel
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from poreleak.simulation.mesh import tracing
from tests import solids
from tests.simulation.mesh import cases
from tests.statistics import STANDARD_ERRORS, assert_mean

BIAS = 0.01  # of the mean
QUICK = ("a U", "a shell, pores inside", "a box with real pores")


@pytest.mark.parametrize(
    "name",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.deep) for name in cases.EXACT],
)
def test_exact_cases(tmp_path, name):
    described, time, laplace = cases.EXACT[name](tmp_path)
    has_mouths = described.point.channel.resistance > 0
    times = solids.seconds(described, 10_000 if has_mouths else 40_000)
    assert_mean(times, time, BIAS)
    for s, value in laplace.items():
        assert_mean(np.exp(-s * times), value, BIAS * has_mouths)


@pytest.mark.deep
@pytest.mark.parametrize("where", cases.ONE_PORE)
def test_a_channel_adds_its_resistance(tmp_path, where):
    place, allowed = cases.ONE_PORE[where]
    found, expected, error = cases.with_a_channel(tmp_path, place, 10_000)
    assert abs(found - expected) < allowed * expected + STANDARD_ERRORS * error


@pytest.mark.parametrize("drive", [0, 3, -2])
def test_a_channel_less_its_first_stretch_resists_so_much_less(drive):
    channel = Channel(0.3, drive, 2, 0.5, bath=0.08)
    assert channel.less(0.01).resistance == pytest.approx(channel.resistance - 0.01)


def test_a_pore_does_not_reach_across_a_fold(tmp_path):
    vertices, faces = solids.prism(solids.U_SHAPE)
    vertices[:, 0] = np.interp(vertices[:, 0], [0, 1, 2, 3], [0, 1, 1.02, 2.02])  # a narrow slot
    point = solids.organelle(tmp_path, (vertices, faces), [(1, 1.6, 1)], 0.2).point
    assert point.pores.patches.area.sum() == pytest.approx(math.pi * point.r_hat**2, rel=1e-5)


@pytest.mark.parametrize("tolerance", [0.25, 0.1])
def test_a_billiard_hop_is_the_tolerance_times_the_thickness(tmp_path, tolerance):
    """Any longer, and a narrow neck resists too much."""
    mesh = solids.prism(solids.L_SHAPE, side=0.7)
    described = solids.organelle(tmp_path, mesh, r=0.1, pore_count=2, mesh_tolerance=tolerance)
    cells, radius = described.point.wall.surface.cells, 0.1 / described.point.r_hat
    assert cells.limits["floor"][1:] * cells.side * radius == pytest.approx(0.7 * tolerance, 1e-4)


def test_threads_and_chunks_change_nothing(tmp_path):
    described = solids.organelle(tmp_path, solids.prism(solids.L_SHAPE), ell=0.05, pore_count=30)
    whole = poreleak.simulate(described, 300, threads=1)
    assert poreleak.simulate(described, 300, threads=3).equals(whole)
    cut = poreleak.simulate(described, 300, max_time=0.5)
    assert np.allclose(cut.escape_time, whole.escape_time.clip(upper=0.5))
    assert 0 < cut.escaped.sum() < 300


def test_a_particle_that_gets_out_is_an_error(tmp_path):
    engine = Engine(Run(solids.organelle(tmp_path, solids.prism([(0, 0)]), pore_count=2).point))
    grid, *rest = engine.scene
    planes = grid.planes.copy()
    planes[0] = 0  # a face goes missing
    engine.scene = (grid._replace(planes=planes), *rest)
    with pytest.raises(ValueError, match=r"\d+ of 200 particles were found outside"):
        engine.chunk(0, 200)


def test_even_pores_on_a_ball_are_as_good_as_the_spiral(tmp_path):
    point = poreleak.Point("sphere", 60 * math.sin(0.04) ** 2, 0.08)
    described = solids.organelle(tmp_path, solids.ball(subdivisions=3), r=0.08, pore_count=60)
    expected = poreleak.predict(point, theory="exact").mean_time
    assert_mean(solids.seconds(described, 20_000), expected, BIAS)
    random = dataclasses.replace(described.point, layout="random", layout_seed=3)
    assert random.count == 60 and not np.allclose(
        random.pores.sites[0], described.point.pores.sites[0]
    )


def test_coarse_planes_only_save_work(tmp_path):
    vertices, faces = solids.ball(subdivisions=3)
    crumpled = vertices * np.random.default_rng(1).uniform(0.8, 1.2, (len(vertices), 1))
    engine = Engine(Run(solids.organelle(tmp_path, (crumpled, faces), pore_count=30).point))
    quick, (grid, pores, rules) = engine.chunk(0, 2000), engine.scene
    cells = grid.cells.copy()
    cells["facing"], cells["offset"] = 1 << 24, -1  # every ray is tried on its cell's faces
    rules = rules._replace(coarse_planes=0 * rules.coarse_planes)  # and on each of them exactly
    engine.scene = (grid._replace(cells=cells), pores, rules)
    assert np.array_equal(engine.chunk(0, 2000).times, quick.times)


def test_cells_may_list_more_faces_than_are_tried_together(tmp_path):
    """A disc's rim is cut ever finer, so that hundreds of faces meet at the middle of each end."""
    means = []
    for sections in (60, 600):
        drum = trimesh.creation.cylinder(1, 0.5, sections)
        described = solids.organelle(tmp_path, (drum.vertices, drum.faces), [(0, 0, 0.25)], 0.3)
        means.append(solids.seconds(described, 8000))
    listed = np.diff(described.point.wall.surface.cells.grid.cells["first"])
    assert listed.max() > tracing.PAIRS / 4  # so four rays there are too many at once
    error = math.hypot(*(times.std() / math.sqrt(len(times)) for times in means))
    assert abs(means[0].mean() - means[1].mean()) < STANDARD_ERRORS * error
