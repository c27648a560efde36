"""Two boxes side by side, tagged 1 and 2, as each format holds them."""

import base64
import itertools
import struct
import zlib

import h5py
import meshio
import numpy as np
import pytest

from poreleak import PoreleakWarning
from poreleak.readers.shapes import limits, loading
from poreleak.readers.shapes.source import Source
from tests import solids
from tests.readers.shapes.test_surfaces import FACES, QUADS, VERTICES, from_file, size_of

POINTS = np.array(list(itertools.product((0, 1, 3), (0, 1), (0, 1))), float)  # the second is 2 long
HEXES = np.array([0, 4, 6, 2, 1, 5, 7, 3]) + np.array([[0], [4]])
KUHN = [np.cumsum([0, *steps]) for steps in itertools.permutations((1, 2, 4))]
TETS, TAGS = np.concatenate([KUHN, np.add(KUHN, 4)]), np.repeat([1, 2], 6)
END = np.array([[0, 1, 3], [0, 2, 3]])  # the faces at x = 0


def volume(path, **more):
    return size_of(from_file(path, **more))[0]


def named_area(path, name):
    part = loading.from_files(Source(str(path), (1.0,))).part
    corners = part.solid.mesh.corners[part.faces_among(part.offers.faces_named(name))]
    return np.linalg.norm(np.cross(*np.diff(corners, axis=1).transpose(1, 0, 2)), axis=1).sum() / 2


def by_meshio(path, **options):
    tags = {"gmsh:physical": [TAGS, [7, 7]], "gmsh:geometrical": [TAGS[::-1], [1, 1]]}
    if path.suffix != ".msh":
        tags = {"marker": [TAGS.astype(np.float32), np.float32([7, 7])]}
    cells, names = [("tetra", TETS), ("triangle", END)], {"far": np.array([2, 3])}
    meshio.Mesh(
        POINTS, cells, cell_data=tags, field_data=names if path.suffix == ".msh" else {}
    ).write(path, **options)


def dolfin(path):
    rows = [f'<vertex index="{i}" x="{x}" y="{y}" z="{z}"/>' for i, (x, y, z) in enumerate(POINTS)]
    cells = [
        f'<tetrahedron index="{i}" v0="{a}" v1="{b}" v2="{c}" v3="{d}"/>'
        for i, (a, b, c, d) in enumerate(TETS)
    ]
    tags = [f'<value cell_index="{i}" local_entity="0" value="{t}"/>' for i, t in enumerate(TAGS)]
    ends = [f'<value cell_index="{i}" local_entity="3" value="7"/>' for i in (0, 2)]
    path.write_text(
        f'<dolfin><mesh celltype="tetrahedron" dim="3"><vertices>{"".join(rows)}</vertices>'
        f'<cells>{"".join(cells)}</cells><domains><mesh_value_collection dim="3">{"".join(tags)}'
        f'</mesh_value_collection><mesh_value_collection dim="2">{"".join(ends)}'
        "</mesh_value_collection></domains></mesh></dolfin>"
    )


def dolfinx(path):
    """A grid for the mesh, and one more for each set of tags."""
    with h5py.File(path.with_suffix(".h5"), "w") as file:
        file.update({"x": POINTS, "tets": TETS, "tags": TAGS, "end": END, "sevens": [7, 7]})

    def item(name, shape):
        return f'<DataItem Dimensions="{shape}" Format="HDF">{path.stem}.h5:/{name}</DataItem>'

    def grid(kind, cells, rest):
        return f'<Grid><Topology TopologyType="{kind}">{cells}</Topology>{rest}</Grid>'

    def tags(values):
        return f'<Attribute Name="tags" Center="Cell">{values}</Attribute>'

    tets = item("tets", "12 4")
    grids = grid("Tetrahedron", tets, f"<Geometry>{item('x', '12 3')}</Geometry>")
    grids += grid("Tetrahedron", tets, tags(item("tags", "12 1")))
    grids += grid("Triangle", item("end", "2 3"), tags(item("sevens", "2 1")))
    path.write_text(f'<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>\n<Xdmf><Domain>{grids}</Domain></Xdmf>')


TAGGED = {
    "a.vtu": by_meshio,
    "text.vtu": lambda path: by_meshio(path, binary=False),
    "a.vtk": by_meshio,
    "old.vtk": lambda path: by_meshio(path, file_format="vtk42", binary=False),
    "a.msh": lambda path: by_meshio(path, file_format="gmsh22", binary=False),
    "binary.msh": lambda path: by_meshio(path, file_format="gmsh22"),
    "a.xdmf": by_meshio,
    "text.xdmf": lambda path: by_meshio(path, data_format="XML"),
    "grids.xdmf": dolfinx,
    "a.xml": dolfin,
}


@pytest.mark.parametrize("name", TAGGED)
def test_tags_of_cells_and_faces(tmp_path, name):
    TAGGED[name](path := tmp_path / name)
    assert [volume(path, label=label) for label in (1, "2", "1+2")] == pytest.approx([1, 2, 3])
    with pytest.warns(PoreleakWarning, match="several tags.*label"):
        assert named_area(path, "7") == pytest.approx(1)
    with pytest.raises(ValueError, match=r"it has (far, )?1, 2|its tags are 1, 2"):
        volume(path, label=5)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ValueError, match=f"{name}: "):
        volume(path)


def test_a_physical_name_is_a_label(tmp_path):
    TAGGED["a.msh"](tmp_path / "a.msh")
    assert volume(tmp_path / "a.msh", label="far") == pytest.approx(2)


def test_a_change_to_a_companion_is_seen(tmp_path):
    dolfinx(path := tmp_path / "a.xdmf")
    before = volume(path, label=1)
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        file["x"][...] = 2 * POINTS
    assert volume(path, label=1) == pytest.approx(8 * before)


def test_no_type_of_cell_is_dropped(tmp_path):
    points = np.vstack([POINTS, [[-3, 0.5, 0.5], [4, 0, 0], [4, 0, 1]]])
    cells = [
        ("hexahedron", HEXES),
        ("pyramid", [[0, 2, 3, 1, 12]]),
        ("wedge", [[8, 10, 13, 9, 11, 14]]),
    ]
    meshio.write_points_cells(tmp_path / "a.vtu", points, cells)
    assert volume(tmp_path / "a.vtu") == pytest.approx(3 + 1 + 0.5)


@pytest.mark.parametrize("form", ["ascii", "binary", "raw", "base64"])
@pytest.mark.parametrize("is_compressed", [False, True])
def test_vtp(tmp_path, form, is_compressed):
    appended = bytearray()

    def array(name, values):
        data = values.tobytes()
        parts = [struct.pack("<Q", len(data)) + data]
        if is_compressed:
            packed = zlib.compress(data)
            parts = [struct.pack("<4Q", 1, 32768, len(data), len(packed)), packed]
        stored = b"".join(parts if form == "raw" else map(base64.b64encode, parts))
        start = (
            f'<DataArray Name="{name}" type="{values.dtype.name.title()}" offset="{len(appended)}"'
        )
        appended.extend(stored)
        if form in ("raw", "base64"):
            return f'{start} format="appended"/>'
        text = " ".join(map(str, values.ravel())) if form == "ascii" else stored.decode()
        return f'{start} format="{form}">{text}</DataArray>'

    polygons = array("connectivity", QUADS) + array("offsets", 4 + 4 * np.arange(len(QUADS)))
    packing = 'compressor="vtkZLibDataCompressor"' * is_compressed
    text = (
        f'<VTKFile type="PolyData" header_type="UInt64" {packing}><PolyData><Piece><Points>'
        f"{array('', VERTICES)}</Points><Polys>{polygons}</Polys></Piece></PolyData>"
        f'<AppendedData encoding="{form}">\n_'
    )
    (tmp_path / "a.vtp").write_bytes(text.encode() + appended + b"\n</AppendedData></VTKFile>")
    assert size_of(from_file(tmp_path / "a.vtp")) == pytest.approx((6, 22))


def test_mdl_has_objects_and_regions(tmp_path):
    points, faces = ("\n".join(map(str, rows.tolist())) for rows in (VERTICES, FACES))
    (tmp_path / "l.mdl").write_text(
        f"/* an /* L */ {{ */ ell POLYGON_LIST {{ VERTEX_LIST {{ {points} }} // }}\n"
        f"ELEMENT_CONNECTIONS {{ {faces} }} SCALE = [1, 1, 2]\n"
        "DEFINE_SURFACE_REGIONS { some { ELEMENT_LIST = [0 TO 1, 14] } } }"
    )
    (path := tmp_path / "a.mdl").write_text(
        'INCLUDE_FILE = "l.mdl"\nfar BOX { CORNERS = [5, 5, 5], [6, 7, 9] }\n'
        "DEFINE_SURFACE_REGIONS { far[lid] { ELEMENT_LIST = [TOP] } }"
    )
    assert [volume(path, label=name) for name in ("ell", "far")] == pytest.approx([12, 8])
    with pytest.warns(PoreleakWarning, match="2 separate pieces"):
        assert [named_area(path, name) for name in ("some", "lid")] == pytest.approx([1.5, 2])


def test_obj_with_relative_indices_continued_lines_and_concave_polygons(tmp_path):
    ring = [(0, 0), (1.5, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
    lines = []
    for name, shift, height in (("tall one", 0, 2), ("low", 9, 1)):
        lines += [f"o {name}", *(f"v {x + shift} {y} {z}" for z in (0, height) for x, y in ring)]
        lines += ["f " + " \\\n".join(str(i - 18) for i in range(9)), "g lid"]
        lines += ["f " + " ".join(f"{i - 9}//1" for i in range(9)), "g side"]
        lines += [f"f {i - 18} {(i + 1) % 9 - 18} {(i + 1) % 9 - 9} {i - 9}" for i in range(9)]
    (path := tmp_path / "a.obj").write_text("\n".join(lines))
    assert size_of(from_file(path, label="tall one")) == pytest.approx((14, 14 + 32))
    assert volume(path, piece=2) == pytest.approx(7)
    with pytest.warns(PoreleakWarning, match="pieces"):
        assert named_area(path, "lid") == pytest.approx(14)


@pytest.mark.parametrize("order", "<>")
def test_binary_ply_with_polygons_of_two_sizes(tmp_path, order):
    faces = [*QUADS[1:], QUADS[0, :3], QUADS[0, [0, 2, 3]]]
    header = f"ply\nformat binary_{'little' if order == '<' else 'big'}_endian 1.0\n"
    header += "element vertex 16\n" + "".join(f"property float {axis}\n" for axis in "xyz")
    header += "element face 15\nproperty list uchar int vertex_indices\nproperty short tag\n"
    rows = [struct.pack(f"{order}B{len(face)}ih", len(face), *face, len(face)) for face in faces]
    data = f"{header}end_header\n".encode() + VERTICES.astype(f"{order}f4").tobytes()
    (tmp_path / "a.ply").write_bytes(data + b"".join(rows))
    assert volume(tmp_path / "a.ply") == pytest.approx(6)
    assert named_area(tmp_path / "a.ply", "3") == pytest.approx(1)


def test_among_several_pieces_a_number_is_still_the_piece(tmp_path):
    cells = [("tetra", np.concatenate([TETS[:6], TETS[6:] + 12]))]
    points = np.vstack([POINTS, POINTS + 9])
    meshio.write_points_cells(tmp_path / "a.vtu", points, cells, cell_data={"region": [TAGS]})
    with pytest.warns(PoreleakWarning, match="write label region=1"):
        assert volume(tmp_path / "a.vtu", label=1) == pytest.approx(2)
    assert volume(tmp_path / "a.vtu", label="region=1") == pytest.approx(1)


def test_a_huge_obj_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_TRIANGLES", 27)
    monkeypatch.setattr("poreleak.readers.contents.read_bytes", None)
    with pytest.raises(ValueError, match="28 triangles or more, past the limit"):
        from_file(solids.saved(tmp_path / "a.obj", VERTICES, QUADS))
