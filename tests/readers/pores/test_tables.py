import io

import numpy as np
import openpyxl
import pytest

from poreleak.errors import PoreleakWarning, UserError
from poreleak.parameters import keys
from poreleak.readers.pores import placing, positions
from poreleak.readers.pores.reading import Reading

ROWS = [["1200.5", "3.25", "-40"], ["7", "1800.125", "5e2"], ["0.5", "64", "2100"], ["9", "8", "7"]]
CLEAN = np.array(ROWS, dtype=float)


def text(header="x,y,z", separator=",", before=(), after=(), mark=".", newline="\n"):
    rows = [separator.join([*before, *row, *after]).replace(".", mark) for row in ROWS]
    return newline.join([header] * bool(header) + rows) + newline


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["notes"])
    page = book.create_sheet()
    for row in rows:
        page.append(row)
    book.save(file)
    return file.getvalue()


SAME = {
    "comma": text(),
    "tab and CRLF": text("x\ty\tz", "\t", newline="\r\n"),
    "old Mac": text(newline="\r"),
    "semicolon and decimal comma": text("x;y;z", ";", mark=","),
    "spaces and decimal comma": text("", " ", mark=","),
    "aligned": text("  x   y   z", "   "),
    "comma and space": text("x, y, z", ", "),
    "no header": text(""),
    "savetxt": text("# x y z", " "),
    "ThunderSTORM": text('"id","x [nm]","y [nm]","z [nm]","sigma [nm]"', before=["1"], after=["9"]),
    "Elyra": text("Index\tPosition X [nm]\tPosition Y [nm]\tPosition Z [nm]", "\t", ["1"]),
    "Elyra with spaces": text("Index Position X [nm] Position Y [nm] Position Z [nm]", " ", ["1"]),
    "ONI": text("X (pix),X (nm),Y (nm),Z (nm)", before=["3"]),
    "title and empty rows": "Nucleus 3, day 2\n\n" + text(newline="\n,,\n\n"),
    "units below": text("x,y,z\nnm,nm,nm"),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text().encode("utf-16"),
    "UTF-16 unmarked": text().encode("utf-16-le"),
    "Windows-1252": text("x (µm);y (µm);z (µm)", ";").encode("cp1252"),
    "xlsx": workbook(["Pores"], [], ["id", "X", "Y", "Z"], *([1, *row] for row in CLEAN.tolist())),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_numbers(tmp_path, form):
    data = SAME[form] if isinstance(SAME[form], bytes) else SAME[form].encode()
    (tmp_path / "p").write_bytes(data)
    found = positions.read(str(tmp_path / "p"), "xyz", Reading())
    assert np.array_equal(found.values, CLEAN * (1 if found.to_nm is None else found.to_nm))


@pytest.fixture
def load(tmp_path):
    def loaded(content, geometry="sphere", **options):
        (tmp_path / "p.csv").write_text(content)
        given = keys.read_all({"geometry": geometry, **options}, keys.ORGANELLE)
        return placing.on_round_wall(str(tmp_path / "p.csv"), geometry, Reading.of(given))

    return loaded


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,y,z\n", "no pores"),
        (text() + "\n1,,3\n1,2,NaN\n", "rows 7, 8 have a coordinate that is missing"),
        ("1,,3\n" + text(""), "rows 1 have a coordinate that is missing"),
        (text() + "#N/A,1,2\n", "rows 6 have a coordinate"),
        (text("id,x,y,z", before=["1"]) + "Total,1,2,3\n", "rows 6 look like totals"),
        (text("x y z n", " ", after=["1"]) + "1 2 3\n", "rows 6 do not have 4 cells"),
        (text(mark=","), "rows 2, 3, 4 do not have 3 cells"),
        (text("", before=["1"]), "4 columns from row 1 and no header"),
        (text("a,b,c"), "row 1 looks like a header"),
        (text("x,y,sigma"), "no column for z"),
        (text("x,x,y,z", before=["1"]), "2 columns for x"),
        (text("x [ft],y [ft],z [ft]"), "unknown unit 'ft'"),
        (text("x [px],y [px],z [px]"), "give scale"),
        ("x\ty\tz\n1,234\t987\t5\n", r"1,234 \(row 2\) may mark decimals or thousands"),
        (text() + "7,1800.125,500\n", "repeats a pore, in rows 3 & 6"),
        ("x,y,z\n1,2,3\n4,5,7\n", "too few points"),
        ("0,0,1\n1,0,1\n0,1,1\n1,2,1\n", "one plane"),
    ],
)
def test_what_is_unclear_is_named(load, content, message):
    with pytest.raises(UserError, match=f"p.csv: .*{message}"):
        load(content)


OCTAHEDRON = np.concatenate([np.eye(3), -np.eye(3)])


def lines(points, header="x,y,z"):
    return "\n".join([header, *(",".join(map(str, point)) for point in points.tolist())])


def test_the_sphere_minimises_the_distances(load):
    """Two shells: the geometric fit is their mean radius, and the algebraic one would be larger."""
    points = np.concatenate([800 * OCTAHEDRON, 1200 * OCTAHEDRON @ np.linalg.qr(CLEAN[:3])[0]])
    with pytest.warns(PoreleakWarning, match="fits poorly"):
        pores = load(lines((points + 5000) / [40, 40, 125]), scale="40nm,40nm,0.125um")
    assert (pores.radius_nm, pores.scatter) == pytest.approx((1000, 0.2))
    assert pores.centres[:6] == pytest.approx(OCTAHEDRON, abs=1e-6)


def test_a_unit_in_the_header_comes_before_the_scale(load):
    with pytest.warns(PoreleakWarning, match="header's own unit"):
        pores = load(lines(OCTAHEDRON, "x [um],y [um],z [um]"), scale="40nm")
    assert pores.radius_nm == pytest.approx(1000)


def test_overlaps_are_found_across_the_edge_of_the_box(load):
    pores = load("x,y\n0.01,1\n1,1\n1.99,1\n", "sheet", box="2,2")
    pores.check_clear(0.01)
    with pytest.raises(UserError, match=r"rows 2 & 4; .* below 0\.01"):
        pores.check_clear(0.011)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs its periodic box"),
        ({"box": "2,2", "scale": "1nm"}, "needs radius"),
        ({"box": "2um,2um"}, "does not say its unit"),
        ({"box": "0.5,2"}, "rows 3 lie outside the box"),
    ],
)
def test_a_flat_wall_needs_its_box(load, options, message):
    with pytest.raises(UserError, match=message):
        load("x,y\n0.1,1\n1,1\n", "sheet", **options)
