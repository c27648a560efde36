import pickle
from pathlib import Path

import pytest

from poreleak import Point
from poreleak.analysis import forecast, tables
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.config import config_file
from poreleak.campaign.folder import saved_config
from poreleak.errors import UserError
from poreleak.geometry.mesh import surface
from poreleak.geometry.mesh.cells import Cells
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from tests import solids
from tests.campaigns import simulate_to

CONFIGS = sorted((Path(__file__).parents[3] / "config").glob("*.yaml"))
BLOCK = "geometry: sheet, rho: 0.1, r_hat: 0.1"


@pytest.fixture
def load(tmp_path):
    def loaded(text, encoding="utf-8", **overrides):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return Campaign(config_file.merged([tmp_path / "c.yaml"], overrides))

    return loaded


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)
def test_every_point_of_the_shipped_configs_exists(path):
    campaign = Campaign(config_file.merged([path], {}))
    assert campaign.runs and not campaign.skipped


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_configs_are_taken_as_meant(load, encoding):
    text = "# µ\r\nparticles: 1e3\r\nseed: 010\r\ngrid:\r\n  geometry: [Cylinder, plane]\r\n"
    runs = load(text + "  rho: [1%, 0.01]\r\n  r_hat: 1e-3\r\n", encoding).runs
    assert list(runs.values()) == [
        Run(Point(g, 0.01, 0.001), 1000, 10) for g in ("cylinder", "sheet")
    ]


def test_ranges_are_rounded_to_four_figures(load):
    axes = "rho: {from: 1e-3, to: 0.3, points: 5, scale: log}, ell_hat: {from: 0, to: 1, points: 4}"
    points = [
        run.point for run in load(f"grid: {{geometry: sheet, r_hat: 0.1, {axes}}}").runs.values()
    ]
    assert sorted({point.rho for point in points}) == [0.001, 0.004162, 0.01732, 0.07208, 0.3]
    assert sorted({point.ell_hat for point in points}) == [0, 0.3333, 0.6667, 1]


def test_blocks_override_and_overlap(load):
    text = f"max_time: 3\ngrid:\n- {{{BLOCK}}}\n- {{{BLOCK}, particles: 9, max_time: null}}\n"
    runs = load(text + f"- {{{BLOCK}, method: hybrid, dt: 1e-6, particles: 5}}", particles=1e6).runs
    assert [(name, run.particles, run.max_time) for name, run in runs.items()] == [
        ("sheet_rho0.1_r0.1_ell0", 10**6, None),
        ("sheet_rho0.1_r0.1_ell0_hybrid_dt1e-06", 5, 3),
    ]


def test_each_layout_takes_only_its_own_axes(load):
    axes = "layout: [lattice, random, clustered], layout_seed: [1, 2], cluster_size: 3"
    names = [
        name.removeprefix("sheet_rho0.1_r0.1_ell0")
        for name in load(f"grid: {{{BLOCK}, {axes}}}").runs
    ]
    assert names == ["", "_random1", "_random2", "_clustered3_gap0.1"]


def test_lab_units(load):
    block = "geometry: cylinder, rho: 0.2%, pore_radius: 0.5 nm, channel_length: [0, 0.004µm]"
    assert list(load(f"radius: 50nm\ngrid: {{{block}}}").runs) == [
        "cylinder_rho0.002_r0.01_ell0",
        "cylinder_rho0.002_r0.01_ell0.08",
    ]


def test_rows_that_differ_only_in_scale_share_a_simulation(load):
    count = "pore_count: {from: 1, to: 1000, points: 7, scale: log}"
    axes = f"radius: [1um, 5um], pore_radius: 1nm, {count}, diffusivity: [400um^2/s, 90um^2/s]"
    campaign = load(f"grid: {{geometry: sphere, {axes}}}")
    assert (len(campaign.cases), len(campaign.runs)) == (28, 14)
    assert sorted({run.point.count for run in campaign.runs.values()}) == [
        1,
        3,
        10,
        32,
        100,
        316,
        1000,
    ]
    scaled = load(
        "grid: {geometry: [sheet, tube], radius: [1um, 2um], length: 9um, r_hat: 0.1, rho: 0.1}"
    )
    assert (len(scaled.cases), len(scaled.runs)) == (4, 2)


def test_a_count_that_cannot_fit_is_left_out(load):
    campaign = load("grid: {geometry: sphere, r_hat: 0.1, pore_count: [9, 300, 900]}")
    assert len(campaign.runs) == 1 and len(campaign.skipped) == 2


def test_a_pattern_of_meshes_is_an_axis_and_a_changed_one_is_stale(load, tmp_path):
    for name, height in (("a", 1), ("b", 2)):
        solids.saved(tmp_path / f"{name}.obj", *solids.prism([(0, 0)], height=height))
    text = "particles: 5\ngrid: {mesh: '*.obj', r_hat: 0.2, pore_count: 6}"
    first, second = load(text).runs.values()
    assert first.name.startswith("mesh-a_") and second.name.startswith("mesh-b_")
    simulate_to(table := tmp_path / "escape_times/t.parquet", first)
    solids.saved(tmp_path / "a.obj", *solids.prism([(1, 0)], height=1))
    assert "mesh sha256" in tables.mismatch(table, load(text).runs[first.name])


def test_a_mesh_is_prepared_once_and_travels_to_its_jobs(load, tmp_path, monkeypatch):
    prepared = []
    monkeypatch.setattr(surface, "Cells", lambda *given: prepared.append(1) or Cells(*given))
    solids.saved(tmp_path / "once.obj", *solids.prism(solids.L_SHAPE))
    runs = load(
        "grid: {mesh: once.obj, r_hat: [0.1, 0.2], pore_count: [6, 9], ell_hat: [0, 1]}"
    ).runs
    (tmp_path / "once.obj").unlink()
    for run in runs.values():
        sent = pickle.loads(pickle.dumps(run))
        assert list(Engine(sent).chunk(0, 3).times) == list(Engine(run).chunk(0, 3).times)
    assert (len(runs), len(prepared)) == (8, 1)


def test_files_with_one_name_stay_apart(load, tmp_path):
    for folder, x in (("a", 1), ("b", 0.5)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "pores.csv").write_text(f"x,y\n0,0\n{x},1\n")
    runs = load("grid: {geometry: sheet, pores: '*/pores.csv', box: [2, 2], r_hat: 0.1}").runs
    assert len({run.point.pores.file.sha256 for run in runs.values()}) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"particle: 5\ngrid: {{{BLOCK}}}", "^particle: unknown key. Did you mean 'particles'"),
        (f"grid: {{{BLOCK}, ell: 1}}", "^grid block 1: ell: unknown key. Did you mean 'ell_hat'"),
        ("grid: {geometry: spere}", "geometry: .* Did you mean 'sphere'"),
        (f"seed: 1\nseed: 2\ngrid: {{{BLOCK}}}", "seed: is repeated on line 2"),
        ("grid: [", "not valid YAML on line 1"),
        ("grid:\n\tgeometry: sheet", "not tabs"),
        ("", "expected keys"),
        ("seed: 1", "grid: is missing"),
        ("grid: []", "grid: is empty"),
        ("grid: [3]", "grid block 1: expected keys"),
        ("grid: {geometry: sheet, rho: [], r_hat: 0.1}", "rho: is empty"),
        ("grid: {geometry: sheet, r_hat: 0.1}", "rho: is missing"),
        ("grid: {geometry: sheet, rho: .nan, r_hat: 0.1}", "rho: expected a"),
        ("grid: {geometry: sheet, rho: 0.9, r_hat: 0.1}", "none of its points can exist"),
        (f"particles: 1e11\ngrid: {{{BLOCK}}}", "particles: 1e11 is out of range"),
        (f"grid: {{{BLOCK}, cluster_size: 3}}", "only with layout: clustered"),
        (f"grid: {{{BLOCK}, channel_length: 4nm}}", "radius is needed"),
        (f"diffusivity: 1um^2/s\ngrid: {{{BLOCK}}}", "radius is needed"),
        (f"paper_figures: true\ngrid: {{{BLOCK}}}", "needs a simulated cylinder"),
        ("grid: {geometry: sphere, pores: absent.csv, r_hat: 0.1}", "absent.csv: cannot be read"),
        (f"grid: {{{BLOCK}, ell_hat: {{from: 0, to: 1, points: 1e12}}}}", "points: 1e12 is out of"),
        (
            "grid: {geometry: sheet, rho: &a {from: 0.01, to: 0.4, points: 400}, r_hat: *a}",
            "160,000 points, past the limit",
        ),
    ],
)
def test_bad_configs_name_the_key(load, text, message):
    with pytest.raises(UserError, match=message):
        load(text)


@pytest.mark.deep
@pytest.mark.parametrize(
    "run",
    [
        Run(Point("cylinder", 0.001, 0.01)),
        Run(Point("sheet", 1e-4, 0.3)),
        Run(Point("sphere", 0.3, 0.1, 0.3)),
        Run(Point("sheet", 0.05, 0.05, 0.05, drive=-6)),
        Run(Point("sheet", 0.01, 0.01, layout="clustered", cluster_size=19)),
        Run(Point("sphere", 0.01, 0.05), method="hybrid", dt=1e-6),
        Run(Point("sheet", 0.01, 0.05, 0.05), method="hybrid", dt=1e-6, max_time=1),
    ],
    ids=lambda run: run.name,
)
def test_estimated_hops_are_near_the_counted_ones(run):
    assert 0.7 < forecast.hops(run) / (Engine(run).chunk(0, 400).hops / 400) < 3


def test_requests_follow_the_point_and_grow_on_a_retry():
    short, long = (Run(Point("cylinder", 0.001, 0.01), n, method="hybrid") for n in (100, 10**6))
    assert (forecast.group(short), forecast.threads(short, 1), forecast.minutes(short, 1, 1)) == (
        "short",
        1,
        1,
    )
    assert (forecast.group(long), forecast.threads(long, 1)) == (None, 16)
    assert forecast.minutes(long, 2, 1) > 7 * forecast.minutes(long, 16, 1) > 7 * 10
    assert (forecast.threads(short, 2), forecast.minutes(short, 1, 2)) == (2, 2)
    assert forecast.megabytes(short, 2) == 2 * forecast.megabytes(short, 1)


def test_a_remembered_config_of_version_1_opens():
    recalled = Campaign(saved_config.recall(Path(__file__).parents[2] / "data/memory1"))
    assert list(recalled.runs.values()) == [Run(Point("sheet", 0.3, 0.1), 50, 7)]
