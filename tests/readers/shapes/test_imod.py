"""IMOD's models, written by its binary specification. The shape is an L of 6 cubic pixels."""

import struct

import numpy as np
import pytest

from tests.readers.shapes.reading import read
from tests.readers.shapes.test_surfaces import FACES, VERTICES


def mesh(vertices=VERTICES, code=-25, flags=0, time=0):
    with_normals = np.hstack([vertices, np.ones_like(vertices)]).reshape(-1, 3)
    corners = 2 * FACES.ravel()
    points, listed = {
        -25: (with_normals, corners),
        -23: (with_normals, np.column_stack([corners + 1, corners]).ravel()),
        -21: (vertices, corners // 2),
    }[code]
    codes = np.array([code, *listed[:18], -22, code, *listed[18:], -22, -1], ">i4")
    heading = struct.pack(">iiIhh", len(points), len(codes), flags, time, 0)
    return b"MESH" + heading + points.astype(">f4").tobytes() + codes.tobytes()


def thing(name, *meshes):
    contour = b"CONT" + struct.pack(">iIii3f", 1, 0, 0, 0, 1, 2, 3)
    short_material = b"IMAT" + struct.pack(">i12x", 12)
    return b"OBJT" + struct.pack(">64s112x", name) + contour + b"".join(meshes) + short_material


def model(path, *things, pixel=2.0, units=-9, z_scale=3.0, image_pixel=None):
    header = struct.pack(">128s4i32x", b"", 10, 20, 30, len(things))
    header += struct.pack(">3f20xfi16x", 1, 1, z_scale, pixel, units)
    image = b"MINX" + struct.pack(">i36x3f24x", 72, *[image_pixel] * 3) if image_pixel else b""
    path.write_bytes(b"IMODV1.2" + header + b"".join(things) + image + b"IEOF")
    return path


@pytest.mark.parametrize("code", [-25, -23, -21])
def test_each_list_of_triangles(tmp_path, code):
    ell = read(model(tmp_path / "a.mod", thing(b"ell", mesh(code=code))))
    assert (ell.volume, ell.warnings) == (pytest.approx(6 * 2**3 * 3), "")
    assert ell.part.image_centre == pytest.approx([10, 20, 90])


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ({"pixel": 0.002, "units": -6}, ()),
        ({"pixel": 2e-9, "units": 1}, ()),
        ({"pixel": 1, "units": 0, "image_pixel": 20}, ()),
        ({"pixel": 1, "units": 0}, (2,)),
        ({"pixel": 1, "units": 0}, (2, 2, 6)),
    ],
)
def test_a_pixels_size(tmp_path, header, scale):
    path = model(tmp_path / "a.mod", thing(b"", mesh()), **header)
    assert read(path, *scale).part.scale == pytest.approx((2, 2, 6))


def test_a_pixel_that_is_not_the_images_gets_a_warning(tmp_path):
    path = model(tmp_path / "a.mod", thing(b"", mesh()), image_pixel=80)
    assert "image's pixel of 8 nm" in read(path).warnings


def test_objects_are_labels_and_copies_of_a_mesh_are_left_out(tmp_path):
    far = 2 * VERTICES + 9
    copies = mesh(far + 0.1, flags=1 << 20), mesh(far + 0.2, flags=1 << 24)
    things = thing(b"points"), thing(b"ell", mesh()), thing(b"v\xe9sicule", mesh(far), *copies)
    path = model(tmp_path / "a.mod", *things, z_scale=1, pixel=10)
    volumes = [read(path, label=label).volume for label in (2, "ell", 3, "vésicule", None)]
    assert volumes == pytest.approx([6e3, 6e3, 48e3, 48e3, 54e3])
    assert "several objects, 2 (ell), 3" in read(path).warnings


def test_the_first_time_is_taken(tmp_path):
    first = read(model(tmp_path / "a.mod", thing(b"", mesh(2 * VERTICES, time=2), mesh(time=1))))
    assert first.volume == pytest.approx(144) and "2 times" in first.warnings


def test_what_is_refused(tmp_path):
    with pytest.raises(ValueError, match="imodmesh"):
        read(model(path := tmp_path / "a.mod", thing(b"points")))
    with pytest.raises(ValueError, match="its unit is pixels"):
        read(model(path, thing(b"", mesh()), units=0))
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(ValueError, match="cut short"):
        read(path, 1)
