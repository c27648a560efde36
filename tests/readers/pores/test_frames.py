"""Where a file's positions lie: in a periodic box, or about a tomogram's centre."""

import mrcfile
import numpy as np
import pytest

import poreleak
from poreleak.readers.pores import placing
from poreleak.readers.pores.reading import PoreRevision, Reading


def on_a_sheet(tmp_path, points, geometry="sheet"):
    (path := tmp_path / "p.csv").write_text("x [nm],y [nm]\n" + "\n".join(points))
    radius = 100.0 if geometry == "sheet" else None
    reading = Reading(box_nm=(1000.0, 2000.0), merge_nm=30.0, radius_nm=radius)
    pores = placing.on_round_wall(str(path), geometry, reading)
    return pores.centres[:, :2] * pores.radius_nm % [1000, 2000], pores.reading.get("revision")


@pytest.mark.parametrize("geometry", ["sheet", "cylinder"])
@pytest.mark.parametrize(
    ("points", "mean"),
    [
        (["4,100", "994,100"], [999, 100]),
        (["994,100", "10,110", "11,90"], [5, 100]),
        (["3,1995", "999,9"], [1, 2]),
        (["-495,100", "499,100"], [502, 100]),
    ],
)
def test_merge_joins_across_a_periodic_edge(tmp_path, geometry, points, mean):
    centres, revision = on_a_sheet(tmp_path, [*points, "300,700"], geometry)
    assert centres == pytest.approx(np.array([mean, [300, 700]]))
    assert revision == PoreRevision.FRAMES


def test_a_merge_within_the_box_keeps_its_tables(tmp_path):
    centres, revision = on_a_sheet(tmp_path, ["40,100", "50,100", "990,100"])
    assert (len(centres), revision) == (2, None)


def test_merge_does_not_hide_points_outside_the_box(tmp_path):
    with pytest.raises(ValueError, match="outside the box"):
        on_a_sheet(tmp_path, ["100,100", "1110,100"])


@pytest.mark.parametrize("pores", [[[0, 0, 50]], [0, 0, 50], [[0, 0, 50], [0, 0, -50]]])
def test_an_array_of_one_or_two_pores(pores):
    capsule = poreleak.Organelle(
        "capsule", radius="20nm", length="100nm", pores=pores, scale="1nm", pore_radius="2nm"
    )
    assert len(capsule.measured.rows) == np.size(pores) // 3


def test_relion_5_measures_from_the_centre_of_the_stack(tmp_path):
    shape, centre = np.array([30, 26, 24]), np.array([13, 14, 11])  # in voxels of 10 nm
    ball = np.linalg.norm(np.indices(shape).T - centre, axis=-1) < 8
    with mrcfile.new(tmp_path / "a.mrc", np.ascontiguousarray(ball, np.int8)) as file:
        file.voxel_size = 100
    poles = centre + 7.5 * np.vstack([np.eye(3), -np.eye(3)])  # between the last voxel and the next
    names = "".join(f"_rlnCenteredCoordinate{axis}Angst\n" for axis in "XYZ")
    rows = "\n".join(" ".join(map(str, row)) for row in 100 * (poles - shape / 2))
    (tmp_path / "p.star").write_text(f"data_particles\n\nloop_\n{names}{rows}\n")
    ball = poreleak.Organelle(mesh=tmp_path / "a.mrc", pores=tmp_path / "p.star", pore_radius="4nm")
    measured = ball.measured
    assert ball.wall.in_own_frame(measured.centres) == pytest.approx(10 * poles, abs=1)
    assert measured.reading["revision"] == PoreRevision.FRAMES
