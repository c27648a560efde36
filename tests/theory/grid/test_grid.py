"""The solver on a grid, against exact values and against the walk."""

import math
import subprocess
import sys

import numpy as np
import pytest

import poreleak
from poreleak import PoreleakWarning
from poreleak.analysis import forecast
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from poreleak.theory.grid import bounds, refining, shape
from tests import solids
from tests.campaigns import carry_out
from tests.necks import NECKS
from tests.simulation.mesh import cases
from tests.simulation.mesh.test_regions import ENDS, TUBE, from_target
from tests.statistics import assert_mean

QUICK = ("a U with channels", "a box with real pores", "a thin shell")


def solved(described):
    return refining.solve(described.point, 1.0, 0.01)


def assert_bounded(described, time, most):
    solution = solved(described)
    assert solution.doubt is None
    assert abs(solution.mean_time * described.seconds / time - 1) <= min(solution.error, most)
    return solution.law


@pytest.mark.parametrize(
    "name",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.deep) for name in cases.EXACT],
)
def test_exact_cases(tmp_path, name):
    described, time, laplace = cases.EXACT[name](tmp_path)
    law = assert_bounded(described, time, 0.015)
    for s, value in list(laplace.items())[:2]:
        assert law.transform(s * described.seconds).real == pytest.approx(value, rel=0.015)


@pytest.mark.parametrize(
    "neck",
    [NECKS[10], *(pytest.param(NECKS[i], marks=pytest.mark.deep) for i in (0, 5, 7))],
    ids=str,
)
def test_necks(tmp_path, neck):
    described = neck.organelle(tmp_path)
    law = assert_bounded(described, neck.mean_time, 0.03)
    for s, value in neck.laplace.items():
        assert law.transform(s * described.seconds).real == pytest.approx(value, rel=0.03)


def test_a_target(tmp_path):
    ball = solids.with_exits(tmp_path, solids.ball(), exit="within 0.4 of 0,0,0")
    assert_bounded(ball, from_target(0.4), 0.01)


def test_a_point_near_an_exit_has_its_true_half_life(tmp_path):
    """It leaves as from a wall with no far end: erf(d/2√t) = 1/2."""
    tube = solids.with_exits(tmp_path, TUBE, ENDS, exit="top", start="0.3,0.4,1.8")
    law = assert_bounded(tube, (4 - 1.8**2) / 2, 0.01)
    assert law.half_life * tube.seconds == pytest.approx(0.2**2 / (4 * 0.476936**2), rel=0.01)
    assert law.from_everywhere.mean_time * tube.seconds == pytest.approx(4 / 3, rel=0.01)


def test_pores_and_an_exit_against_the_walk(tmp_path):
    more = {"exit": "x > 1.7", "start": "y > 1.2", "pore_count": 12, "open_probability": 0.5}
    described = solids.organelle(tmp_path, solids.prism(solids.L_SHAPE), r=0.15, ell=0.05, **more)
    solution, times = solved(described), poreleak.simulate(described, 8000)
    assert_mean(times.escape_time, solution.mean_time, 0.02)
    assert_mean(times.pore >= 6, solution.share_exit, 0.02)
    assert_mean(times.escape_time > solution.law.half_life, 0.5, 0.01)


def hairpin():
    """Two arms, with a slot between them that no grid resolves."""
    xs, ys = [0, 1, 1.0003, 2], [0, 1, 3]
    return solids.blocks(xs, ys, [0, 1], lambda x, y, z: (y < 1) | (abs(x - 1.00015) > 1e-3))


def dumbbell():
    across = [0, 0.499, 0.501, 1]
    return solids.blocks(
        across,
        across,
        [0, 1, 1.02, 2],
        lambda x, y, z: (abs(z - 1.01) > 0.1) | (np.hypot(x - 0.5, y - 0.5) < 1e-3),
    )


@pytest.mark.filterwarnings("ignore::poreleak.PoreleakWarning")
@pytest.mark.parametrize(
    ("mesh", "more", "reason"),
    [
        (hairpin(), {"exit": "y > 2.9 and x > 1.0002"}, "folds narrower"),
        (dumbbell(), {"exit": "z > 1.9"}, "cut off by a neck"),
        (TUBE, {"exit": "within 5nm of 0.3,0.3,1"}, "exit is smaller|no answer|does not connect"),
        (TUBE, {"exit": "z > 2", "start": "0.3,0.3,1.99"}, "half-life is unresolved|cannot bound"),
        (TUBE, {"pores": "p.txt", "pore_radius": "2nm"}, "cannot bound"),
    ],
)
def test_what_is_unresolved_is_not_trusted(tmp_path, monkeypatch, mesh, more, reason):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shape, "MOST_NODES", 40_000)
    np.savetxt("p.txt", [(0, 0, 1)])  # on an edge, where it drains half as much
    path = solids.saved(tmp_path / "m.obj", *mesh)
    with pytest.warns(PoreleakWarning, match=f"({reason}).*simulate"):
        assert not poreleak.estimate(mesh=path, mesh_scale="1um", **more).trusted.any()


@pytest.mark.parametrize(
    ("unknown", "value", "column", "measured"),
    [
        ("pore_count", 30, "pore_count", "half_life"),
        ("pore_radius", "20nm", "pore_radius_nm", "rate"),
        ("channel_length", "30nm", "channel_length_nm", "flux"),
        ("diffusivity", "7um^2/s", "diffusivity_um2_per_s", "half_life"),
    ],
)
def test_a_measurement_leads_back(unknown, value, column, measured):
    given = {"radius": "1um", "length": "4um", "concentration": "1mM", "pore_count": 30}
    given |= {"pore_radius": "20nm", "channel_length": "30nm", "diffusivity": "7um^2/s"}
    forward = poreleak.estimate("capsule", **given).loc["grid"]
    number = {"half_life": f"{forward.half_life_s}s", "rate": f"{forward.kappa_per_s}/s"}
    number["flux"] = f"{forward.flux_per_s}/s"
    asked = given | {unknown: None, measured: number[measured], "solve_for": unknown}
    back = poreleak.estimate("capsule", **asked).loc["grid"]
    assert back.trusted and back[column] == pytest.approx(forward[column], rel=3e-3)


def test_a_decay_through_an_exit_gives_the_diffusivity(tmp_path):
    times, odd = np.linspace(0, 2, 80), 2 * np.arange(2000) + 1
    inside = np.exp(-np.outer(times, 3 * (odd * math.pi / 4) ** 2)) @ (8 / (odd * math.pi) ** 2)
    np.savetxt(
        tmp_path / "d.csv",
        np.column_stack([times, inside]),
        header="time (s),F",
        delimiter=",",
        comments="",
    )
    given = {"mesh": solids.saved(tmp_path / "m.obj", *TUBE), "mesh_scale": "1um", "exit": "z > 2"}
    found = poreleak.estimate(
        **given, decay=tmp_path / "d.csv", solve_for="diffusivity", plot=tmp_path / "a.png"
    )
    assert found.diffusivity_um2_per_s["grid"] == pytest.approx(3, rel=0.015)
    assert (tmp_path / "a.png").exists()
    with pytest.raises(ValueError, match=r"no pore_count gives|less than one pore"):
        poreleak.estimate(**given, diffusivity="3um^2/s", pore_radius="10nm", half_life="9s")


def test_a_campaign_solves_each_shape_once_and_holds_it_against_the_walk(tmp_path, monkeypatch):
    built, usual = [], shape.Grid
    monkeypatch.setattr(shape, "Grid", lambda *given: built.append(given[2]) or usual(*given))
    grid = {"mesh": str(solids.saved(tmp_path / "m.obj", *solids.ball(subdivisions=2)))}
    grid |= {"pore_count": 40, "r_hat": 0.03, "ell_hat": [0.01, 0.02]}
    config = {"grid": grid, "particles": 2000, "results": tmp_path / "r", "grid_tolerance": 0.02}
    campaign = carry_out(config).campaign
    assert len(built) == len(set(built)) and campaign.load("findings.json") == []
    for row in campaign.load("rows.json"):
        assert abs(row["mean_time"] - 1 / row["kappa_grid"]) < 4 * row["mean_time_se"]
        assert (tmp_path / f"r/figures/map_{row['point']}.png").stat().st_size > 2e4

    monkeypatch.setattr(
        bounds, "extrapolated", lambda times, _: bounds.Extrapolated(1.3 * times[-1], 0.001)
    )
    campaign = carry_out(config | {"grid_tolerance": 0.01}, ["aggregate"]).campaign
    assert "from kappa_grid, beyond both" in campaign.load("findings.json")[0]


def test_the_forecast_knows_of_a_neck(tmp_path):
    run = Run(NECKS[9].organelle(tmp_path).point)
    assert 1 / 3 < forecast.hops(run) / (Engine(run).chunk(0, 300).hops / 300) < 3


def test_round_shapes_do_not_load_it_and_it_needs_no_walk():
    code = """
import sys, poreleak
poreleak.estimate("sphere", rho=0.1, r_hat=0.1)
assert not {"pyamg", "numba"} & set(sys.modules)
shape = poreleak.Organelle("capsule", radius="1um", length="3um", r_hat=0.01, pore_count=9)
poreleak.predict(shape, theory="grid")
assert "limits" not in vars(shape.wall.surface.cells) and "poreleak.simulation" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_sealed_piece_adds_nothing_to_the_flux():
    """A box of section A, open at a height H under its top, gives 3cDA/H."""
    import trimesh

    box = trimesh.creation.box((1, 1, 2))
    both = box + box.copy().apply_translation((3, 0, 2))
    given = {"mesh_scale": "1um", "diffusivity": "1um^2/s", "concentration": "1mM"}
    found = poreleak.estimate(
        mesh=(both.vertices, both.faces), exit="z < -0.8", start="x < 1", **given
    )
    assert found.flux_per_s["grid"] == pytest.approx(3 * 602_214 / 1.8, rel=0.015)
