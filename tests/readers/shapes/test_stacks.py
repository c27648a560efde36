import logging
import math

import mrcfile
import numpy as np
import pytest
import tifffile

import poreleak
from poreleak.errors import PoreleakWarning
from tests import solids
from tests.readers.shapes.test_surfaces import size_of
from tests.statistics import assert_mean


def digitised_ball(slices):
    """Of radius 1 µm, by z, y and x, with voxels 2.5 times as deep as wide."""
    depth = 2 / slices
    z = (np.arange(slices + 4) - slices / 2 - 1.7) * depth
    x = (np.arange(int(2.5 * slices) + 6) - 1.25 * slices - 2.4) * depth / 2.5
    return (z[:, None, None] ** 2 + x[:, None] ** 2 + x**2 < 1).astype(np.uint8)


SMALL = digitised_ball(10)  # with voxels of 80 × 80 × 200 nm
VOXEL = {"mesh_scale": "80nm,80nm,200nm"}


def described(path, **more):
    sizes = {"pore_radius": "100nm", "pore_count": 40, "diffusivity": "1um^2/s"}
    return poreleak.Organelle(mesh=path, **sizes, **more)


def extent(organelle):
    return np.ptp(organelle.wall.surface.mesh.corners, axis=(0, 1)) * organelle.radius_nm


@pytest.mark.deep
def test_a_digitised_ball_is_the_ball(tmp_path):
    tifffile.imwrite(tmp_path / "b.tif", digitised_ball(40))
    ball = described(tmp_path / "b.tif", mesh_scale="20nm,20nm,50nm")
    assert size_of(ball) == pytest.approx((4 * math.pi / 3, 4 * math.pi), rel=0.02)
    point = poreleak.Point("sphere", 40 * 0.05**2, 2 * math.asin(0.05))
    assert_mean(
        solids.seconds(ball, 20_000), poreleak.predict(point, theory="exact").mean_time, 0.02
    )


def imagej(path, voxels=SMALL, axes="ZYX", **more):
    metadata = {"axes": axes, "unit": "micron", "spacing": 0.2} | more
    metadata = {key: value for key, value in metadata.items() if value}
    tifffile.imwrite(path, voxels, imagej=True, resolution=(12.5, 12.5), metadata=metadata)


def ome(path):
    sizes = {"PhysicalSizeX": 0.08, "PhysicalSizeY": 0.08, "PhysicalSizeZ": 0.2}
    tifffile.imwrite(path, SMALL, ome=True, metadata={"axes": "ZYX"} | sizes)


def mrc(path, order=(1, 2, 3), voxel=(800, 800, 2000)):
    """`order` is the axis of the columns, the rows and the sections."""
    with mrcfile.new(
        path, np.ascontiguousarray(SMALL.T.transpose([a - 1 for a in order[::-1]]), np.int8)
    ) as file:
        file.header.mapc, file.header.mapr, file.header.maps = order
        file.voxel_size = voxel


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.tif", imagej),
        ("a.ome.tif", ome),
        ("a.mrc", mrc),
        ("b.mrc", lambda path: mrc(path, (3, 1, 2))),
    ],
)
def test_a_headers_own_voxel_is_used(tmp_path, name, write):
    write(tmp_path / name)
    assert extent(described(tmp_path / name)) == pytest.approx([2000] * 3, rel=0.08)


@pytest.mark.parametrize(
    ("name", "write", "options", "message"),
    [
        ("a.tif", lambda p: tifffile.imwrite(p, SMALL, resolution=(72, 72)), {}, "72 to the inch"),
        ("a.tif", lambda p: imagej(p, spacing=None), {}, "no spacing between slices"),
        ("a.mrc", lambda p: mrc(p, voxel=1), {}, "1 Å"),
        ("a.tif", lambda p: imagej(p, np.stack([SMALL] * 2, 1), "ZCYX"), {}, "2 channels"),
        ("a.tif", lambda p: imagej(p, axes="TYX"), {}, "14 frames"),
        ("a.tif", lambda p: imagej(p, SMALL[7], "YX"), {}, "single image"),
        ("a.tif", lambda p: imagej(p, 1 - SMALL), {}, "inverted"),
        (
            "a.tif",
            lambda p: imagej(
                p, np.random.default_rng(1).integers(99, size=SMALL.shape, dtype="u1")
            ),
            {"label": 5},
            "grey image",
        ),
        ("a.tif", lambda p: imagej(p, np.concatenate([SMALL, 7 * SMALL])), {}, "several labels"),
        ("a.tif", imagej, {"label": 2}, "there is no 2"),
        ("a.mrc", lambda p: p.write_bytes(b"nothing"), {}, "not MRC"),
    ],
)
def test_traps_are_named(tmp_path, name, write, options, message):
    write(tmp_path / name)
    with pytest.raises(ValueError, match=message):
        described(tmp_path / name, **options)


def test_an_object_that_the_stack_cuts(tmp_path):
    imagej(tmp_path / "a.tif", SMALL[:8])
    with pytest.warns(PoreleakWarning, match="cut by the stack's edge in z"):
        described(tmp_path / "a.tif")


@pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
def test_thin_parts_are_neither_erased_nor_joined(tmp_path):
    voxels = np.zeros((14, 24, 24), np.uint8)
    voxels[2:6, 2:22, 2:22] = voxels[7, 2:22, 2:22] = 3  # a slab, a gap and a sheet of one voxel
    voxels[9:12, 2:9, 2:9] = 4
    tifffile.imwrite(tmp_path / "a.tif", voxels)
    thin = described(tmp_path / "a.tif", label=3, **VOXEL)
    assert thin.wall.surface.piece.max() == 1
    assert size_of(thin)[0] == pytest.approx(5 * 400 * 0.08**2 * 0.2, rel=0.05)


def test_tifffile_may_still_log_afterwards(tmp_path, caplog):
    imagej(tmp_path / "a.tif")
    described(tmp_path / "a.tif")
    logging.getLogger("tifffile").warning("from the user's own code")
    assert "user's own code" in caplog.text
