"""Two boxes of volumes 1 and 2, in each way that XDMF can refer to them."""

import h5py
import meshio
import numpy as np
import pytest

from poreleak.readers.shapes import surface_files
from poreleak.readers.shapes.revision import Revision
from tests.readers.shapes.reading import read
from tests.readers.shapes.test_formats import POINTS, TAGS, TETS


def item(numbers, more=""):
    shape, text = (" ".join(map(str, x)) for x in (np.shape(numbers), np.ravel(numbers)))
    return f'<DataItem Dimensions="{shape}" {more}>{text}</DataItem>'


def geometry(points=POINTS):
    return f"<Geometry>{item(points)}</Geometry>"


CELLS = f'<Topology TopologyType="Tetrahedron">{item(TETS)}</Topology>'
MESH = f'<Grid Name="mesh">{CELLS}{geometry()}</Grid>'


def tags(values=TAGS):
    return f'<Attribute Name="region" Center="Cell">{item(values)}</Attribute>'


def series(*steps):
    grids = "".join(f"<Grid>{step}</Grid>" for step in steps)
    return f'<Grid GridType="Collection" CollectionType="Temporal">{grids}</Grid>'


@pytest.fixture
def saved(tmp_path):
    def save(body, name="a.xdmf", scheme="http"):
        namespace = f'xmlns:xi="{scheme}://www.w3.org/2001/XInclude"'
        (tmp_path / name).write_text(f"<Xdmf {namespace}><Domain>{body}</Domain></Xdmf>")
        return tmp_path / name

    return save


@pytest.mark.parametrize("pointer", ["", 'xpointer="xpointer(//Xdmf/Domain/Grid)"'])
def test_a_grid_from_another_file(saved, pointer):
    other = saved(f"<Grid>{CELLS}{geometry(2 * POINTS + 9)}</Grid>", "other one.xmf")
    path = saved(f'{MESH}<xi:include href="other%20one.xmf" {pointer}/>')
    both = read(path, 1)
    assert (both.volume, both.part.revision) == (pytest.approx(3 + 24), Revision.PLACEMENT)
    assert surface_files.companions(path) == [other]
    other.unlink()
    with pytest.raises(ValueError, match=r"other one\.xmf: cannot be read"):
        read(path, 1)


@pytest.mark.parametrize(
    "pointers",
    [
        ["xpointer(/Xdmf/Domain/Grid[1]/Topology)", "xpointer(/Xdmf/Domain/Grid/Geometry)"],
        ["xpointer(//Grid[@Name=&quot;mesh&quot;]/*[self::Topology or self::Geometry])"],
        ["element(/1/1/1/1)", "element(/1/1/1/2)"],
    ],
)
@pytest.mark.parametrize("scheme", ["http", "https"])
def test_tags_on_an_included_mesh_are_the_first_steps(saved, pointers, scheme):
    included = "".join(f'<xi:include xpointer="{pointer}"/>' for pointer in pointers)
    path = saved(MESH + series(included + tags(), included + tags(TAGS[::-1])), scheme=scheme)
    far = read(path, 1, label=2)
    assert (far.volume, far.warnings) == (pytest.approx(2), "")


def test_an_include_that_names_nothing_gets_a_warning(saved):
    path = saved(f'{MESH}<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[7])"/>')
    assert "not there" in read(path, 1).warnings


def test_a_file_that_includes_itself_is_refused(saved):
    with pytest.raises(ValueError, match="damaged"):
        read(saved(f'{MESH}<xi:include href="a.xdmf"/>'), 1)


@pytest.mark.parametrize("times", [[None] * 3, [0, 1, 2], [0.5, 0.2, 0.9]])
def test_of_a_mesh_that_moves_the_earliest_is_taken(saved, times):
    stamps = ["" if time is None else f'<Time Value="{time}"/>' for time in times]
    steps = [f"{stamp}{CELLS}{geometry(POINTS + 9 * i)}" for i, stamp in enumerate(stamps)]
    first = read(saved(series(*steps)), 1)
    assert first.volume == pytest.approx(3) and first.bounds[0, 0] == 9 * (times[1] == 0.2)
    assert "time steps" in first.warnings and first.part.revision == Revision.PLACEMENT


def test_a_mesh_that_is_only_written_again_keeps_its_tables(saved):
    still = read(saved(series(*[CELLS + geometry()] * 3)), 1)
    assert (still.volume, still.warnings, still.part.revision) == (pytest.approx(3), "", 0)


def test_meshios_series(tmp_path):
    with meshio.xdmf.TimeSeriesWriter(tmp_path / "a.xdmf", data_format="XML") as writer:
        writer.write_points_cells(POINTS, [("tetra", TETS)])
        for time in (0, 1):
            writer.write_data(time, cell_data={"region": [TAGS + time]})
    assert read(tmp_path / "a.xdmf", 1, label=2).volume == pytest.approx(2)


GEOMETRIES = {
    "apart": f'<Geometry GeometryType="X_Y_Z">{"".join(map(item, POINTS.T))}</Geometry>',
    "reference": '<Geometry><DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="x"]</DataItem>'
    "</Geometry>",
    "path": '<Geometry Reference="/Xdmf/Domain/Geometry[1]"/>',
    "slab": f'<Geometry><DataItem ItemType="HyperSlab" Format="HDF" Dimensions="12 3">'
    f"{item([[1, 0], [2, 1], [12, 3]])}"
    '<DataItem Format="HDF" Dimensions="24 3">a.h5:/rows</DataItem></DataItem></Geometry>',
    "text": '<Geometry><DataItem Dimensions="12 3"><xi:include href="x.txt" parse="text"/>'
    "</DataItem></Geometry>",
}


@pytest.mark.parametrize("form", GEOMETRIES)
def test_forms_of_geometry(tmp_path, saved, form):
    np.savetxt(tmp_path / "x.txt", POINTS)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["rows"] = np.hstack([5 * POINTS, POINTS]).reshape(-1, 3)
    shared = item(POINTS, 'Name="x"') + geometry()
    mesh = read(saved(f"{shared}<Grid>{CELLS}{GEOMETRIES[form]}</Grid>"), 1)
    assert mesh.extent == pytest.approx([3, 1, 1])


def test_curved_cells_in_one_long_row(saved):
    nodes = np.hstack([TETS, np.zeros((12, 6), int)]).ravel()
    cells = f'<Topology TopologyType="Tetrahedron_10">{item(nodes)}</Topology>'
    assert read(saved(f"<Grid>{cells}{geometry()}</Grid>"), 1).volume == pytest.approx(3)


def test_a_function_is_refused_by_name(saved):
    function = f'<DataItem ItemType="Function" Function="2 * $0">{item(POINTS)}</DataItem>'
    with pytest.raises(ValueError, match="Function; save it"):
        read(saved(f"<Grid>{CELLS}<Geometry>{function}</Geometry></Grid>"), 1)
