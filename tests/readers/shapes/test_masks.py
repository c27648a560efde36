"""From voxels to a space: its volume, whether it is a membrane, and what a membrane holds."""

import numpy as np
import pytest
import tifffile

from poreleak.errors import collecting
from poreleak.readers.shapes import enclosing, membranes
from poreleak.readers.shapes.revision import Revision
from tests.readers.shapes.reading import read

X, Y, Z = np.indices((40, 40, 40)) - 19.7
RADIUS = np.sqrt(X**2 + Y**2 + Z**2)
LUMEN, MEMBRANE = RADIUS < 14, (RADIUS >= 14) & (RADIUS < 16.5)
BARREL = MEMBRANE & (abs(Z) < 0.65 * RADIUS)
OVAL = np.sqrt((X / 16) ** 2 + (Y / 11) ** 2 + (Z / 13) ** 2)


@pytest.fixture
def stack(tmp_path):
    def reading(mask, **keys):
        tifffile.imwrite(tmp_path / "a.tif", mask.T.astype(np.uint8), photometric="minisblack")
        return read(tmp_path / "a.tif", 1, **keys)

    return reading


@pytest.mark.parametrize("sides", [(30, 20, 10), (20, 20, 4), (40, 30, 20)])
def test_a_box_keeps_its_volume(stack, sides):
    box = stack(np.pad(np.ones(sides, bool), 3))
    assert box.volume == pytest.approx(np.prod(sides), rel=0.005)
    assert (box.warnings, box.part.revision) == ("", Revision.PLACEMENT)


def test_a_balls_tables_are_kept(stack):
    small = np.linalg.norm(np.indices((16, 16, 16)) - 7.5, axis=0) < 5
    assert [stack(ball).part.revision for ball in (LUMEN, small)] == [Revision.NONE] * 2


def test_thin_parts_are_blamed_where_there_are_some(stack):
    assert "voxel or two" in stack(np.pad(np.ones((20, 20, 2), bool), 3)).warnings


def test_a_network_of_tubules_is_no_membrane_and_a_barrel_is(stack):
    x, y, z = (abs(abs(axis) - 8) for axis in (X, Y, Z))
    nearest = np.min([np.hypot(x, y), np.hypot(y, z), np.hypot(z, x)], axis=0)
    tubules = (nearest < 1.9) & (np.max(np.abs([X, Y, Z]), axis=0) < 17)
    assert membranes.surrounded(tubules, np.zeros((3, 2), bool)).sum() > 0.8 * tubules.sum()
    assert stack(tubules).warnings == ""
    assert "space: enclosed" in stack(BARREL).warnings


@pytest.mark.parametrize(
    ("membrane", "lumen", "axis"),
    [
        (BARREL, LUMEN, "z"),
        (BARREL.swapaxes(1, 2), LUMEN.swapaxes(1, 2), "y"),
        (BARREL | (MEMBRANE & (Z < 0)), LUMEN, "z"),
        (BARREL & (abs(X) > 2), LUMEN, "z"),
        (BARREL[20:], LUMEN[20:], "z"),
        ((OVAL > 1) & (OVAL < 1.2) & (abs(Z) < 9), OVAL <= 1, "z"),
    ],
    ids=["barrel", "along y", "one pole", "torn", "cut", "oval"],
)
def test_the_missing_wedges_poles_are_closed(membrane, lumen, axis):
    with collecting() as said:
        inside, revision = enclosing.enclosed(membrane, (1, 1, 1), "a.mrc")
    assert np.sum(inside ^ lumen) < 0.04 * lumen.sum()
    assert f"wide open along {axis}" in str(said) and revision == Revision.PLACEMENT


def test_an_open_tube_is_not_closed():
    tube = (abs(np.hypot(X, Y) - 12) < 1.5) & (abs(Z) < 12)
    with pytest.raises(ValueError, match="membrane is open"):
        enclosing.enclosed(tube, (1, 1, 1), "a.mrc")
