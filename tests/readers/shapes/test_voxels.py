"""One ball, of radius 120 nm in voxels of 10 × 15 × 20 nm, as each format's header describes it."""

import itertools
import math

import mrcfile
import nibabel
import nrrd
import numpy as np
import pytest
import tifffile

from poreleak.errors import collecting
from poreleak.readers.shapes import scaling, stack_files
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.source import Source
from tests.readers.shapes.reading import read

SIDES = np.array([10.0, 15.0, 20.0])
X, Y, Z = (np.indices((30, 22, 17)).T * SIDES - [143, 157, 162]).T
BALL = (X**2 + Y**2 + Z**2 < 120**2).astype(np.uint8)  # by x, y and z
TURNED = np.array([[0, 0.6, 0.8], [0, -0.8, 0.6], [1, 0, 0]]) * SIDES[:, None]  # a row an axis


def assert_is_the_ball(reading, revision=Revision.NONE):
    assert reading.extent == pytest.approx([240] * 3, rel=0.05)
    assert reading.volume == pytest.approx(4 / 3 * math.pi * 120**3, rel=0.02)
    assert (reading.warnings, reading.part.revision) == ("", revision)


@pytest.mark.parametrize("axes", ["".join(order) for order in itertools.permutations("XYZ")])
def test_a_tiffs_own_axes(tmp_path, axes):
    voxels = BALL.transpose(["XYZ".index(axis) for axis in axes])
    tifffile.imwrite(path := tmp_path / "a.tif", voxels, metadata={"axes": axes})
    assert_is_the_ball(read(path, *SIDES), Revision.NONE if axes == "ZYX" else Revision.PLACEMENT)


@pytest.mark.parametrize("compression", ["lzw", "zstd", "packbits"])
def test_a_compressed_tiff(tmp_path, compression):
    tifffile.imwrite(path := tmp_path / "a.tif", BALL.T, compression=compression)
    assert_is_the_ball(read(path, *SIDES))


@pytest.mark.parametrize(
    "units", [{"dm": 1e8, "Mm": 1e15, "fm": 1e-6}, {"Å": 0.1, "thou": 25400, "dam": 1e10}]
)
def test_omes_units(tmp_path, units):
    metadata = {"axes": "ZYX"}
    for axis, side, (unit, size) in zip("XYZ", SIDES, units.items(), strict=True):
        metadata |= {f"PhysicalSize{axis}": side / size, f"PhysicalSize{axis}Unit": unit}
    tifffile.imwrite(path := tmp_path / "a.ome.tif", BALL.T, metadata=metadata)
    assert_is_the_ball(read(path))


@pytest.mark.parametrize(
    ("sampling", "cell", "sides", "revision", "doubt"),
    [
        ((30, 22, 1), (600, 440, 340), (2, 2, 2), Revision.PLACEMENT, ""),  # the whole stack's cell
        ((30, 22, 0), (600, 440, 340), (2, 2, 2), Revision.PLACEMENT, ""),
        ((1, 1, 1), (600, 440, 340), (2, 2, 2), Revision.PLACEMENT, ""),
        ((60, 60, 60), (1200, 1200, 340), (2, 2, 2), Revision.PLACEMENT, ""),
        ((30, 22, 1), (600, 440, 20), (2, 2, 2), Revision.NONE, ""),  # a stack of images
        ((90, 90, 90), (1800, 1800, 1800), (2, 2, 2), Revision.NONE, ""),  # a part of the cell
        ((30, 22, 1), (600, 440, 850), (2, 2, 5), Revision.PLACEMENT, "may instead be 2 × 2 × 85"),
        ((30, 22, 1), (600, 440, 50), (2, 2, 5), Revision.NONE, "may instead be 2 × 2 × 0.29"),
        ((30, 22, 17), (600, 440, 20400), (2, 2, 120), Revision.NONE, "60 times as long"),
    ],
)
def test_an_mrcs_sampling_need_not_be_its_size(tmp_path, sampling, cell, sides, revision, doubt):
    with mrcfile.new(path := tmp_path / "a.mrc", np.ascontiguousarray(BALL.T, np.int8)) as file:
        file.header.mx, file.header.my, file.header.mz = sampling
        file.header.cella = cell
    header = stack_files.read(path, has_three_sides=False).voxel
    with collecting() as said:
        assert scaling.voxel_for(Source(str(path)), header) == sides
    assert header.revision == revision
    assert doubt in str(said) and ("warning" in str(said)) == bool(doubt)


def test_a_misread_header_makes_no_table_stale_that_did_not_use_it(tmp_path):
    with mrcfile.new(path := tmp_path / "a.mrc", np.ascontiguousarray(BALL.T, np.int8)) as file:
        file.voxel_size = 100
        file.header.mz = 1
    assert read(path).part.revision == Revision.PLACEMENT
    assert read(path, *SIDES).part.revision == Revision.NONE


def nifti(path, unit, size, voxels=BALL):
    affine = np.eye(4)
    affine[:3, :3] = TURNED.T / size
    image = nibabel.Nifti1Image(voxels, affine)
    image.header.set_xyzt_units(unit)
    nibabel.save(image, path)
    return path


def test_nifti(tmp_path):
    assert_is_the_ball(read(nifti(tmp_path / "a.nii.gz", "micron", 1e3)))
    assert_is_the_ball(read(nifti(tmp_path / "b.nii", "mm", 1e6, BALL[..., None])))
    with pytest.raises(ValueError, match="2 volumes"):
        read(nifti(tmp_path / "c.nii", "micron", 1e3, np.stack([BALL] * 2, -1)))


@pytest.mark.parametrize("unit", ["mm", "unknown"])
def test_a_spacing_whose_unit_is_only_a_default_needs_one(tmp_path, unit):
    path = nifti(tmp_path / "a.nii", unit, 1)
    with pytest.raises(ValueError, match=r"does not say its voxel size.*unit alone"):
        read(path)
    assert_is_the_ball(read(path, 1))


def test_micrometres_that_were_saved_as_millimetres_get_a_warning(tmp_path):
    assert "whatever the true unit" in read(nifti(tmp_path / "a.nii", "mm", 1e3)).warnings


@pytest.mark.parametrize(
    ("name", "voxels", "header"),
    [
        ("a.nrrd", BALL, {"space directions": TURNED, "space units": ["nm"] * 3}),
        ("a.nhdr", BALL, {"spacings": SIDES * [1, 1, -1] / 1e3, "units": ["microns"] * 3}),
        (
            "layer.seg.nrrd",
            BALL[None],
            {"space directions": np.vstack([[np.nan] * 3, TURNED]), "space units": ["nm"] * 3},
        ),
    ],
)
def test_nrrd(tmp_path, name, voxels, header):
    nrrd.write(str(tmp_path / name), voxels, dict(header))
    assert_is_the_ball(read(tmp_path / name))


def test_nrrd_keeps_a_micro_sign_and_knows_its_data_file(tmp_path):
    (tmp_path / "a.raw").write_bytes(BALL.T.tobytes())
    (path := tmp_path / "a.nhdr").write_text(
        "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 30 22 17\nencoding: raw\ndata file: a.raw\n"
        'spacings: 0.01 0.015 0.02\nunits: "µm" "µm" "µm"\n',
        "utf-8",
    )
    assert_is_the_ball(read(path))
    assert stack_files.companions(path) == [tmp_path / "a.raw"]


def test_skewed_axes_get_a_warning(tmp_path):
    steps = np.array([[10, 0, 0], [0, 15, 0], [20, 0, 20]])
    nrrd.write(str(tmp_path / "a.nrrd"), BALL, {"space directions": steps})
    assert "45° from square" in read(tmp_path / "a.nrrd", 1).warnings


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz", "a.nrrd"])
def test_a_file_that_is_cut_short(tmp_path, name):
    path = tmp_path / name
    nrrd.write(str(path), BALL) if name == "a.nrrd" else nifti(path, "micron", 1e3)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ValueError, match="cut short"):
        read(path, 10)
