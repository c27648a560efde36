import math
import tracemalloc

import meshio
import numpy as np
import pytest
import trimesh
from scipy import special

import poreleak
from poreleak.errors import PoreleakWarning
from poreleak.lab import columns
from poreleak.readers.shapes import surface_files
from tests import solids

VERTICES, QUADS = solids.prism(solids.L_SHAPE)
FACES = np.concatenate([QUADS[:, :3], QUADS[:, [0, 2, 3]]])
SOUP = VERTICES[FACES].reshape(-1, 3), np.arange(FACES.size).reshape(-1, 3)
TETRAHEDRON = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])


def size_of(described):
    row = columns.described(described)
    return row["volume_um3"], row["area_um2"]


def from_file(path, **more):
    return poreleak.Organelle(mesh=path, mesh_scale="1um", pore_radius="50nm", pore_count=9, **more)


def beside(vertices, faces):
    return np.concatenate([VERTICES, vertices]), [*FACES, *(np.asarray(faces) + len(VERTICES))]


@pytest.mark.parametrize("kind", ["ply", "stl", "obj", "off", "vtk", "vtu", "polydata.vtk"])
def test_each_format(tmp_path, kind):
    path = tmp_path / f"l.{kind}"
    if kind == "polydata.vtk":
        points, cells = (
            " ".join(map(str, x.ravel())) for x in (VERTICES, np.insert(QUADS, 0, 4, 1))
        )
        path.write_text(
            "# vtk DataFile Version 3.0\nL\nASCII\nDATASET POLYDATA\n"
            f"POINTS {len(VERTICES)} float\n"
            f"{points}\nPOLYGONS {len(QUADS)} {5 * len(QUADS)}\n{cells}\n"
        )
    elif kind.startswith("vt"):
        meshio.write_points_cells(path, VERTICES, [("quad", QUADS)])
    else:
        trimesh.Trimesh(VERTICES, FACES).export(path)
    assert size_of(from_file(path)) == pytest.approx((6, 22))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ValueError, match=f"l.{kind}: "):
        from_file(path)


def with_a_sliver():
    """A face is split at the middle of a side, and a triangle of no area fills the gap."""
    (a, b, c), middle = FACES[0], len(VERTICES)
    faces = [*FACES[1:], (a, middle, c), (middle, b, c), (a, b, middle)]
    return np.vstack([VERTICES, VERTICES[[a, b]].mean(axis=0)]), faces


FLAWS = {
    "quads": ((VERTICES, QUADS), ""),
    "split vertices": (SOUP, "joined"),
    "rounded vertices": (
        (SOUP[0] + 1e-8 * np.sin(np.arange(SOUP[0].size)).reshape(-1, 3), SOUP[1]),
        "nearly",
    ),
    "inside out": ((VERTICES, FACES[:, ::-1]), "turned 28 triangles"),
    "mixed winding": ((VERTICES, [*FACES[:5, ::-1], *FACES[5:]]), "turned 5 triangles"),
    "repeats": ((VERTICES, [*FACES, *FACES[:2], FACES[3, ::-1]]), "removed 3 repeated"),
    "empty triangles": ((VERTICES, [*FACES, (0, 0, 1)]), "removed 1 empty"),
    "a flap": (
        (
            np.vstack([VERTICES, (-1, -1, -1)]),
            [*FACES, (*FACES[0, :2], 16), (16, *FACES[0, 1::-1])],
        ),
        "repeated",
    ),
    "a sliver": (with_a_sliver(), ""),
    "a speck": (beside(5 + 0.01 * np.vstack([np.zeros(3), np.eye(3)]), TETRAHEDRON), "1 speck"),
    "far away": ((VERTICES + 1e7, FACES), ""),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_what_is_unambiguous_is_mended(tmp_path, flaw):
    mesh, message = FLAWS[flaw]
    with poreleak.errors.collecting() as said:
        described = solids.organelle(tmp_path, mesh, pore_count=20)
    assert size_of(described) == pytest.approx((6, 22)) and message in str(said)
    assert poreleak.simulate(described, 100).escaped.all()


@pytest.mark.parametrize(
    ("mesh", "options", "message"),
    [
        ((VERTICES, QUADS[1:]), {}, r"1 hole, the largest with 4 edges around \(0.5, 0.5, 2\)"),
        (beside(VERTICES + 9, FACES), {"pore_count": 1}, "piece 2 of 2.* would trap"),
        (beside(VERTICES + 9, FACES), {"label": 3}, "has 2 pieces"),
        ((VERTICES, FACES), {"pores_on": "cavity"}, "has no cavity"),
        ((VERTICES, FACES), {"layout": "clustered", "cluster_size": 2}, "takes lattice or random"),
        ((VERTICES, FACES), {"pores": VERTICES * 1000}, "another frame or unit"),
        ((VERTICES, FACES), {"pores": VERTICES / 1000}, "another frame or unit"),
        ((VERTICES, FACES), {"pores": [(0.5, 0.5, 2), (0.55, 0.5, 2)]}, "overlap.* rows 1 & 2"),
    ],
)
@pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
def test_what_cannot_be_mended_is_named(tmp_path, mesh, options, message):
    with pytest.raises(ValueError, match=message):
        solids.organelle(
            tmp_path, mesh, **({} if "pores" in options else {"pore_count": 4}) | options
        )


def test_separate_pieces_each_get_a_pore(tmp_path):
    mesh = beside(0.2 * VERTICES + 9, FACES)
    with pytest.warns(PoreleakWarning, match="2 separate pieces"):
        point = solids.organelle(tmp_path, mesh, r=0.05, pore_count=3).point
    assert list(point.wall.surface.piece[point.pores.sites[1]]) == [0, 0, 1]
    assert size_of(solids.organelle(tmp_path, mesh, pore_count=3, label=1)) == pytest.approx(
        (6, 22)
    )


@pytest.mark.parametrize(
    ("shift", "message"),
    [(0.3, None), (0.7, "crosses its cavity"), (5, "does not enclose")],
)
def test_a_cavity(tmp_path, shift, message):
    vertices, faces = solids.prism([(0, 0)], 0.5, 0.5)
    options = {
        "cavity": solids.saved(tmp_path / "in.obj", vertices + shift, faces),
        "pore_count": 4,
    }
    if message:
        with pytest.raises(ValueError, match=message):
            solids.organelle(tmp_path, (VERTICES, FACES), **options)
    else:
        described = solids.organelle(tmp_path, (VERTICES, FACES), **options)
        assert size_of(described) == pytest.approx((6 - 0.125, 22 + 1.5))


def test_a_huge_file_is_refused_unread(tmp_path):
    (tmp_path / "huge.ply").write_text("ply\nformat ascii 1.0\nelement face 900000000\n")
    with pytest.raises(ValueError, match="past the limit of 5,000,000"):
        from_file(tmp_path / "huge.ply")


@pytest.mark.parametrize(
    ("geometry", "sizes", "volume", "area"),
    [
        (
            "ellipsoid",
            {"semi_axes": "4um,2um,1um"},
            32 * math.pi / 3,
            32 * math.pi * special.elliprg(1 / 16, 1 / 4, 1),
        ),
        ("capsule", {"radius": "1um", "length": "5um"}, 13 * math.pi / 3, 10 * math.pi),
        ("capsule", {"radius": "1um", "length": "2um"}, 4 * math.pi / 3, 4 * math.pi),
        (
            "disc",
            {"radius": "5um", "thickness": "2um"},
            (32 + 4 * math.pi + 4 / 3) * math.pi,
            (36 + 8 * math.pi) * math.pi,
        ),
    ],
)
def test_built_shapes(geometry, sizes, volume, area):
    described = poreleak.Organelle(geometry, pore_radius="0.2um", pore_count=30, **sizes)
    assert size_of(described) == pytest.approx((volume, area), rel=3e-3)
    assert poreleak.simulate(described, 100).escaped.all()


def test_an_ellipsoid_is_fitted_to_its_pores(tmp_path):
    turn = np.linalg.qr(np.arange(9).reshape(3, 3) ** 2 + 1.0)[0]
    np.savetxt(tmp_path / "p.txt", solids.spiral(40) * [4, 2, 1] @ turn + [30, 20, 10])
    described = poreleak.Organelle(
        "ellipsoid", pores=tmp_path / "p.txt", scale="1um", pore_radius="50nm"
    )
    assert described.point.name.startswith("ellipsoid-1x0.5x0.25_") and described.point.count == 40
    assert size_of(described)[0] == pytest.approx(32 * math.pi / 3, rel=3e-3)


def test_a_small_file_reserves_little_memory(tmp_path):
    path = solids.saved(tmp_path / "m.obj", VERTICES, FACES)
    tracemalloc.start()
    try:
        assert len(surface_files.read(path).triangles()) == len(FACES)
        assert tracemalloc.get_traced_memory()[1] < 2e8
    finally:
        tracemalloc.stop()
