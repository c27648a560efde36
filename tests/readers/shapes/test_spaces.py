"""Which space a file gives: membranes, cuts, pieces, holes and crossings."""

import math

import mrcfile
import numpy as np
import pytest
import tifffile

import poreleak
from poreleak import PoreleakWarning
from poreleak.problem.run import Run
from tests import solids
from tests.readers.shapes.test_surfaces import FACES, QUADS, VERTICES, beside, size_of
from tests.statistics import assert_mean

Z, Y, X = np.indices((32, 32, 32)) - 15.5
RADIUS = np.sqrt(X**2 + Y**2 + Z**2)
BALL, MEMBRANE = RADIUS < 10, (RADIUS >= 10) & (RADIUS < 12)
VOLUME = 4 * math.pi / 3  # in µm³, with voxels of 100 nm
pytestmark = pytest.mark.filterwarnings("ignore::poreleak.PoreleakWarning")


def organelle(path, **more):
    usual = {"mesh_scale": "100nm", "pore_radius": "100nm", "diffusivity": "1um^2/s"}
    return poreleak.Organelle(
        mesh=path, **usual | ({} if "density" in more else {"pore_count": 9}) | more
    )


@pytest.fixture
def stack(tmp_path):
    def described(voxels, **more):
        tifffile.imwrite(tmp_path / "a.tif", 1 * voxels, photometric="minisblack")
        return organelle(tmp_path / "a.tif", **more)

    return described


@pytest.mark.parametrize("gap", [0, 2, 4])
def test_a_membrane_is_noticed_and_its_gaps_are_bridged(stack, gap):
    voxels = MEMBRANE & (np.hypot(X, Y) >= gap)
    with pytest.warns(PoreleakWarning, match="space: enclosed"):
        stack(voxels)
    with poreleak.errors.collecting() as said:
        assert size_of(stack(voxels, space="enclosed"))[0] == pytest.approx(VOLUME, rel=0.03)
    assert ("bridged" in str(said)) == (gap > 0)


@pytest.mark.parametrize("voxels", [MEMBRANE & (abs(Z) < 4), MEMBRANE & (Z < -3), BALL])
def test_an_open_membrane_encloses_nothing(stack, voxels):
    with pytest.raises(ValueError, match="membrane is open"):
        stack(voxels, space="enclosed")


@pytest.mark.parametrize(("voxels", "more"), [(BALL, {}), (MEMBRANE, {"space": "enclosed"})])
@pytest.mark.parametrize(("cut", "share"), [(np.s_[16:], 1 / 2), (np.s_[:16, 16:, :16], 1 / 8)])
def test_a_cut_is_flat_and_is_no_membrane(stack, voxels, more, cut, share):
    described = stack(voxels[cut], **more)
    assert size_of(described) == pytest.approx((share * VOLUME, share * 4 * math.pi), rel=0.03)
    assert np.all(described.wall.surface.cap[described.point.pores.sites[1]] < 0)
    assert Run(described.point).parameters()["engine_revision"] > 1
    assert poreleak.simulate(described, 300).escaped.all()


def test_half_a_ball_leaks_as_the_whole_does_at_one_density(stack):
    half = stack(BALL[16:], density="5/um^2")
    whole = poreleak.estimate(
        "sphere", radius="1um", density="5/um^2", pore_radius="100nm", diffusivity="1um^2/s"
    )
    assert_mean(solids.seconds(half, 10_000), whole.mean_time_s["exact"], 0.04)


@pytest.mark.parametrize(
    ("voxels", "label"),
    [
        (np.where(BALL, 200, 5 * MEMBRANE).astype(np.uint8).view(np.int8), 200),
        (np.where(BALL, -56, 5 * MEMBRANE).astype(np.int8), -56),
        (np.where(BALL, -127, -128).astype(np.int8), None),
        (np.where(BALL, -126, MEMBRANE - 128).astype(np.int8), 2),
        (np.where(BALL, 0, -1), None),
        (np.where(BALL, 1, np.nan), None),
        (np.where(BALL, 2**40 + 1, 2**40 * MEMBRANE), 2**40 + 1),
        (BALL * (1 + (X > 0)) + 3 * MEMBRANE, "1+2"),
    ],
)
def test_forms_of_label(stack, voxels, label):
    assert size_of(stack(voxels, label=label))[0] == pytest.approx(VOLUME, rel=0.02)


def test_a_piece_of_a_mask(stack):
    voxels = np.concatenate([RADIUS < 5, BALL])
    volumes = [size_of(stack(voxels, piece=piece))[0] for piece in (1, 2)]
    assert volumes == pytest.approx([VOLUME, VOLUME / 8], rel=0.06)


def test_series_are_joined_and_a_cut_file_is_refused(tmp_path):
    for half in np.split(BALL.astype(np.uint8), 2):
        tifffile.imwrite(path := tmp_path / "a.tif", half, append=True)
    assert size_of(organelle(path))[0] == pytest.approx(VOLUME, rel=0.02)
    with tifffile.TiffWriter(path) as file:
        for page in BALL.astype(np.uint8):
            file.write(page, metadata=None)
    path.write_bytes(path.read_bytes()[: 2 * path.stat().st_size // 3])
    with pytest.raises(ValueError, match="cut short"):
        organelle(path)


@pytest.mark.parametrize(("unit", "size", "spacing"), [("um", 0.1, -0.1), ("cm", 1e-5, 1e-5)])
def test_imagejs_voxel(tmp_path, unit, size, spacing):
    options = {
        "resolution": (1 / size,) * 2,
        "metadata": {"axes": "ZYX", "unit": unit, "spacing": spacing},
    }
    tifffile.imwrite(tmp_path / "a.tif", BALL.astype(np.uint8), imagej=True, **options)
    assert size_of(organelle(tmp_path / "a.tif", mesh_scale=None))[0] == pytest.approx(
        VOLUME, rel=0.02
    )


def test_frames_are_slices_given_three_sides_but_channels_never(tmp_path):
    for axes, voxels in (("TYX", BALL), ("CYX", BALL[15:18])):
        tifffile.imwrite(
            tmp_path / f"{axes}.tif", voxels.astype(np.uint8), imagej=True, metadata={"axes": axes}
        )
    sides = {"mesh_scale": "100nm,100nm,200nm"}
    assert size_of(organelle(tmp_path / "TYX.tif", **sides))[0] == pytest.approx(
        2 * VOLUME, rel=0.02
    )
    with pytest.raises(ValueError, match="3 channels"):
        organelle(tmp_path / "CYX.tif", **sides)


def test_a_voxel_of_one_nanometre_is_doubted(tmp_path):
    mrcfile.write(tmp_path / "a.mrc", BALL.astype(np.int8), voxel_size=10)
    with pytest.warns(PoreleakWarning, match="only a default"):
        organelle(tmp_path / "a.mrc", mesh_scale=None, pore_radius="1nm")


def test_voxels_in_vtk_keep_their_spacing(tmp_path):
    header = (
        "# vtk DataFile Version 3.0\nmask\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS 32 32 32"
    )
    header += "\nSPACING 1 1 2\nPOINT_DATA 32768\nSCALARS mask short\nLOOKUP_TABLE default\n"
    (tmp_path / "a.vtk").write_bytes(header.encode() + (10 * BALL).astype(">i2").tobytes())
    extent = np.ptp((found := organelle(tmp_path / "a.vtk")).wall.surface.mesh.vertices, axis=0)
    assert extent * found.radius_nm == pytest.approx([2000, 2000, 4000], rel=0.03)


def test_an_ome_stack_is_known_by_all_its_files(tmp_path):
    def write(i, voxels):
        parts = "".join(
            f'<TiffData FirstZ="{16 * k}" PlaneCount="16">'
            f'<UUID FileName="{k}.ome.tif">urn:uuid:{k}</UUID></TiffData>'
            for k in (0, 1)
        )
        xml = (
            f'<?xml version="1.0"?><OME UUID="urn:uuid:{i}"><Image><Pixels DimensionOrder="XYZCT" '
            f'Type="uint8" SizeX="32" SizeY="32" SizeZ="32" SizeC="1" SizeT="1">'
            f"{parts}</Pixels></Image></OME>"
        )
        tifffile.imwrite(
            tmp_path / f"{i}.ome.tif", voxels.astype(np.uint8), description=xml, metadata=None
        )

    write(0, BALL[:16])
    with pytest.raises(ValueError, match=r"slices in 1\.ome\.tif"):
        organelle(tmp_path / "0.ome.tif")
    found = []
    for upper in (BALL[16:], 0 * BALL[16:]):
        write(1, upper)
        found.append(organelle(tmp_path / "0.ome.tif"))
    assert [size_of(one)[0] for one in found] == pytest.approx([VOLUME, VOLUME / 2], rel=0.05)
    assert found[0].wall.parameters() != found[1].wall.parameters()


def test_a_cavity_with_several_labels_says_what_to_do(stack, tmp_path):
    tifffile.imwrite(tmp_path / "in.tif", (RADIUS < 5) * (1 + (X > 0)))
    with pytest.raises(ValueError, match="save the cavity's label as a mask"):
        stack(BALL, cavity=tmp_path / "in.tif")


def test_holes(tmp_path):
    def size(mesh, **more):
        return size_of(solids.organelle(tmp_path, mesh, pore_count=9, **more))

    lidless = VERTICES, QUADS[VERTICES[QUADS, 2].min(axis=1) == 0]
    with pytest.raises(ValueError, match=r"holes: seal.*holes: open"):
        size(lidless)
    assert size(lidless, holes="seal") == pytest.approx((6, 19))
    assert size((VERTICES, FACES[1:])) == pytest.approx((6, 22))
    assert size(beside(VERTICES / 2 + 9, lidless[1]), piece=1) == pytest.approx((6, 22))


def test_a_concave_hole_is_capped_within_its_rim(tmp_path):
    vertices, quads = solids.prism(solids.U_SHAPE)
    mesh = vertices, quads[vertices[quads, 2].min(axis=1) == 0]
    assert size_of(solids.organelle(tmp_path, mesh, pore_count=9, holes="seal")) == pytest.approx(
        (10, 29)
    )


def test_a_surface_that_crosses_itself_encloses_the_union(tmp_path):
    vertices, faces = solids.ball(subdivisions=3)
    mesh = np.vstack([vertices, vertices + 3**-0.5]), np.vstack([faces, faces + len(vertices)])
    with pytest.warns(PoreleakWarning, match=r"crosses itself.* voxels of .* nm.* by -1\d\.\d%"):
        described = solids.organelle(tmp_path, mesh, pore_count=30)
    assert size_of(described) == pytest.approx((9 * math.pi / 4, 6 * math.pi), rel=0.015)


def test_what_a_bilayers_two_surfaces_enclose(tmp_path):
    vertices, faces = solids.ball(subdivisions=2)
    mesh = np.vstack([1.1 * vertices, vertices]), np.vstack([faces, faces + len(vertices)])
    with pytest.warns(PoreleakWarning, match="space: enclosed"):
        solids.organelle(tmp_path, mesh, pore_count=9)
    assert size_of(solids.organelle(tmp_path, mesh, pore_count=9, space="enclosed"))[
        0
    ] == pytest.approx(VOLUME)
