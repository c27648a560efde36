import math

import meshio
import numpy as np
import pytest
import tifffile

import poreleak
from poreleak.analysis import tables
from poreleak.problem.run import Run
from tests import solids
from tests.campaigns import carry_out, simulate_to
from tests.necks import NECKS
from tests.readers.shapes.test_formats import POINTS, TAGS, TETS
from tests.statistics import assert_mean

ENDS = {"top": lambda c: c[:, 2].min() == 2, "bottom": lambda c: c[:, 2].max() == 0}
TUBE = solids.box(0.7, 2)


def from_target(a):
    return (1 / a - 1.5 * (1 - a**2) / (1 - a**3)) / 3 + (a**2 - 0.6 * (1 - a**5) / (1 - a**3)) / 6


@pytest.mark.parametrize(
    ("regions", "time"),
    [
        ({"exit": "top"}, 4 / 3),
        ({"exit": "z > 2"}, 4 / 3),
        ({"exit": "z > 1500nm"}, 1.5**2 / 3),
        ({"exit": "top", "start": "bottom"}, 2),
        ({"exit": "top", "start": "0,0,0"}, 2),
        ({"exit": "top", "start": "0.5 < z < 1.5 and x < 0.3"}, (4 - 13 / 12) / 2),
        ({"exit": "top", "start": "z < 0.5 or z > 1.5"}, (4 - 19 / 12) / 2),
        ({"exit": "top", "start": "within 10nm of 0.3,0.3,1"}, 1.5),
    ],
)
def test_a_box_open_at_one_end(tmp_path, regions, time):
    """From height z, the mean time is (H² − z²)/2."""
    assert_mean(solids.seconds(solids.with_exits(tmp_path, TUBE, ENDS, **regions), 20_000), time)


def test_a_tube_open_at_both_ends(tmp_path):
    vertices, quads = TUBE
    sides = vertices, quads[np.ptp(vertices[quads, 2], axis=1) > 0]
    for mesh, regions in ((TUBE, {"exit": "bottom or top"}), (sides, {"holes": "open"})):
        tube = solids.with_exits(tmp_path, mesh, ENDS, start=(0.2, 0.3, 0.5), **regions)
        times = poreleak.simulate(tube, 20_000)
        assert_mean(times.escape_time * times.attrs["time_unit_s"], 0.5 * 1.5 / 2)
        heights = [one.swatch.corners[..., 2].mean() for one in tube.wall.route.exits]
        assert_mean(times.pore == np.argmax(heights), 0.25)


def test_a_target_inside_a_ball(tmp_path):
    ball = solids.with_exits(tmp_path, solids.ball(), exit="within 0.2 of 0,0,0")
    assert_mean(solids.seconds(ball, 20_000), from_target(0.2), 0.002)


def test_regions_of_a_built_shape_scale_with_it():
    for size in (1, 3):
        axes, target = ",".join([f"{size}um"] * 3), "within 0.3um of 0,0,0"
        ball = poreleak.Organelle("ellipsoid", semi_axes=axes, exit=target, diffusivity="1um^2/s")
        assert_mean(solids.seconds(ball, 8000), size**2 * from_target(0.3 / size), 0.003)


@pytest.mark.filterwarnings("ignore::poreleak.PoreleakWarning")
@pytest.mark.parametrize("label", [None, 2])
def test_a_label_of_cells_as_an_exit(tmp_path, label):
    """Whether it is within the domain, or only borders on it."""
    meshio.write_points_cells(
        tmp_path / "a.vtu", POINTS, [("tetra", TETS)], cell_data={"t": [TAGS]}
    )
    sizes = {"mesh": tmp_path / "a.vtu", "mesh_scale": "1um", "diffusivity": "1um^2/s"}
    box = poreleak.Organelle(label=label, start="label 2", exit="label 1", **sizes)
    assert_mean(solids.seconds(box, 20_000), 4 / 3)


def test_a_stacks_cut_may_be_an_exit(tmp_path):
    y, x = np.indices((14, 14)) - 6.5
    voxels = (np.hypot(x, y) < 5) * np.repeat([1, 2], 10)[:, None, None]
    tifffile.imwrite(tmp_path / "a.tif", voxels)
    sizes = {"mesh": tmp_path / "a.tif", "mesh_scale": "100nm", "diffusivity": "1um^2/s"}
    tube = poreleak.Organelle(label="1+2", holes="open", start="7,7,4.5", **sizes)
    assert_mean(solids.seconds(tube, 10_000), 0.5 * 1.5 / 2)
    lower = poreleak.Organelle(label=1, holes="seal", exit="label 2", **sizes)
    assert_mean(solids.seconds(lower, 10_000), 1 / 3, 0.1)  # its upper end is rounded


def test_a_sharp_neck(tmp_path):
    """With the floor of a gentle edge, the mean is 2.5% too long."""
    neck = NECKS[4]
    times = solids.seconds(neck.organelle(tmp_path), 50_000)
    assert_mean(times, neck.mean_time)
    for s, value in neck.laplace.items():
        assert_mean(np.exp(-s * times), value)


def test_pores_and_exits_share_the_escapes(tmp_path):
    """By symmetry, with a thin pore at one end and an exit of the same shape at the other."""
    np.savetxt(tmp_path / "p.txt", [(0.35, 0.35, 0)])
    grid = {"mesh": str(solids.saved(tmp_path / "m.obj", *TUBE, **ENDS)), "mesh_scale": "1um"}
    grid |= {"pores": str(tmp_path / "p.txt"), "pore_radius": "200nm"}
    grid |= {"exit": ["top and within 0.2 of 0.35,0.35,2", "top"]}
    plan = carry_out({"grid": grid, "particles": 10_000, "results": tmp_path / "r"}, ["aggregate"])
    first, second = plan.campaign.load("rows.json")
    left_by = poreleak.read(plan.campaign.table(first["point"])).pore
    assert first["share_exit"] == left_by.mean() < second["share_exit"]
    assert_mean(left_by, 0.5)


def test_a_count_or_rho_is_of_the_part_that_has_the_pores(tmp_path):
    area = 0.7**2 + 4 * 0.7 * 0.6
    for amount in ({"density": f"{20 / area}/um^2"}, {"rho": 20 * math.pi * 0.03**2 / area}):
        point = solids.organelle(tmp_path, TUBE, r=0.03, pores_in="z > 1.4", **amount).point
        heights = point.wall.in_own_frame(point.pores.centres()[0])[:, 2]
        assert point.count == 20 and 1390 < heights.min() < 1700


@pytest.mark.filterwarnings("ignore::poreleak.PoreleakWarning")
def test_only_a_piece_that_holds_some_of_the_start_needs_a_way_out(tmp_path):
    vertices, quads = TUBE
    mesh = np.vstack([vertices, vertices / 2 - 5]), np.vstack([quads, quads + len(vertices)])
    assert_mean(
        solids.seconds(solids.with_exits(tmp_path, mesh, ENDS, exit="top", start="x > -1"), 9000),
        4 / 3,
    )
    with pytest.raises(ValueError, match=r"piece 2 of 2.* no way out"):
        solids.with_exits(tmp_path, mesh, ENDS, exit="top")


def test_threads_change_nothing(tmp_path):
    box = solids.with_exits(
        tmp_path, TUBE, ENDS, exit="top or within 0.1 of 0.3,0.3,1", start="x < 0.4"
    )
    assert poreleak.simulate(box, 3000, threads=3).equals(poreleak.simulate(box, 3000, threads=1))


def test_a_table_records_its_regions(tmp_path):
    first, second = (
        Run(solids.with_exits(tmp_path, TUBE, exit=f"z {sign} 1").point, 9) for sign in "<>"
    )
    simulate_to(path := tmp_path / "t.parquet", first)
    assert poreleak.read(path).attrs["regions"] == {"exit": "z < 1"}
    assert tables.is_current(path, first) and not tables.is_current(path, second)
    assert first.name != second.name


@pytest.mark.parametrize(
    ("regions", "message"),
    [
        ({"exit": "tpo"}, "no region 'tpo'.* named bottom, top"),
        ({"exit": "z > 3"}, "holds nothing.* z from 0 to 2, in µm"),
        ({"exit": "z < 3"}, "nothing can start"),
        ({"exit": "z > 1", "start": "z > 1.5"}, "nothing of the shape outside the exits"),
        ({"exit": "top", "start": "0.3,0.3,2.5"}, r"outside the shape.* at 0\.3,0\.3,2"),
        ({"exit": "top", "start": "0.3,0.3,2"}, "is in an exit"),
        ({"exit": "0,0,1"}, "a point has no size"),
        ({"exit": "w < 1"}, "cannot read"),
        ({"exit": "z < 1 or"}, "cannot read"),
        ({"exit": "__import__('os')"}, "there is no region"),
        ({"exit": "top", "channel_length": "4nm"}, "an exit has no channel"),
        ({"exit": "top", "start": "bottom or z < 1"}, "not one kind with another"),
    ],
)
def test_bad_regions_are_explained(tmp_path, regions, message):
    with pytest.raises(ValueError, match=message):
        solids.with_exits(tmp_path, TUBE, ENDS, **regions)


@pytest.mark.parametrize("geometry", ["sheet", "cylinder", "sphere"])
def test_from_the_centre_of_a_round_shape(geometry):
    described = poreleak.Organelle(geometry, rho=0.2, r_hat=0.1, start="centre")
    law, times = poreleak.predict(described, theory="exact"), poreleak.simulate(described, 50_000)
    assert_mean(times.escape_time, law.mean_time)
    for time in (0.1, 0.4):
        assert_mean(times.escape_time > time, law.survival([time])[0])
    with pytest.raises(ValueError, match="ellipsoid, capsule or disc"):
        poreleak.Organelle(geometry, rho=0.2, r_hat=0.1, exit="z < 0")


def test_a_flat_exit_is_as_few_triangles_as_its_outline_needs(tmp_path):
    box = solids.with_exits(tmp_path, solids.box(0.7, 2, cuts=12), ENDS, exit="top")
    assert len(box.wall.route.absorbing.terms[0][0].corners) == 2
    assert_mean(solids.seconds(box, 10_000), 4 / 3)
