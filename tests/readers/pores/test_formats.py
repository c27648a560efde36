import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from poreleak import Organelle
from poreleak.errors import UserError, collecting
from tests.readers.pores import exports
from tests.readers.pores.exports import EXPORTS, NM, lines

FEET = (NM - [3000, 4000, 2000]) / 1000
ANY_FOLDER = settings(max_examples=150, suppress_health_check=list(HealthCheck))


def read(path, content, geometry="sphere", **options):
    """The pores, and the warnings."""
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with collecting() as said:
        pores = Organelle(geometry, pores=path, pore_radius="5nm", **options).measured
    return pores, " ".join(text for kind, text in said if kind == "warning")


@pytest.mark.parametrize("name", EXPORTS)
def test_each_program_gives_the_same_pores(tmp_path, name):
    content, options = EXPORTS[name]
    pores, warnings = read(tmp_path / name, content, **options)
    assert pores.radius_nm == pytest.approx(1000) and not warnings
    assert pores.centres == pytest.approx(FEET, abs=1e-7)


@pytest.mark.parametrize(
    "content",
    [
        lines(exports.rapidstorm(2), "{x} {y} {i}", NM),
        lines("Index\tPosition X [nm]\tPosition Y [nm]", "{n}\t{x}\t{y}", NM, "\r\n")
        + exports.ELYRA_FOOTER,
    ],
    ids=["rapidSTORM", "Elyra"],
)
def test_files_in_2d_suit_a_sheet(tmp_path, content):
    pores, _ = read(tmp_path / "p.txt", content, "sheet", box="6um,6um", radius="100nm")
    assert pores.centres[:, :2] == pytest.approx(NM[:, :2] / 100)
    with pytest.raises(UserError, match="suit a sheet"):
        read(tmp_path / "p.txt", content)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the pickle was loaded",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (exports.npy(np.array([Trap()])), "Python objects"),
        (exports.npy(NM.T), r"shape \(3, 24\)"),
        ('<!DOCTYPE a [<!ENTITY b "1">]><marker_set><marker x="&b;"/></marker_set>', "entities"),
        (lines("id,x [nm],y [nm],z [nm],n", "{x},{y},{z},5", NM), "5 names, but its rows have 4"),
        (lines("x [nm],y [nm],z [nm]", "{i},{x},{y},{z}", NM), "3 names, but its rows have 4"),
        (EXPORTS["napari.csv"][0], "give scale"),
        (EXPORTS["relion4.star"][0].replace("TS_1 ", "", 1), "p.dat: "),
    ],
    ids=range(7),
)
def test_what_is_unsafe_or_unclear_is_refused(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path / "p.dat", content)


@st.composite
def spellings(draw):
    """A table of the pores, as cells, and how to write it."""
    separator = draw(st.sampled_from([",", ";", "\t", " ", ", ", "|"]))
    mark = draw(st.sampled_from(".,")) if "," not in separator else "."
    heading = draw(
        st.sampled_from(["{} [nm]", "{} (nm)", "Position {} [nm]", "{}_nm", "pos_{} (nm)"])
    )
    number = draw(st.sampled_from(["{:.4f}", "{:.9e}", "{:+.6f}"]))
    columns = {
        heading.format(draw(st.sampled_from([axis, axis.upper()]))): [
            number.format(v).replace(".", mark) for v in values
        ]
        for axis, values in zip("xyz", NM.T, strict=True)
    }
    for extra in draw(st.sets(st.sampled_from(["id", "photons", "sigma"]))):
        columns[extra] = [str(7 * i) for i in range(len(NM))]
    names = draw(st.permutations(list(columns)))
    rows = [list(names), *map(list, zip(*(columns[name] for name in names), strict=True))]
    quote, newline = (
        draw(st.sampled_from(["", '"'])),
        draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])),
    )
    title = draw(st.sampled_from(["", f"Nucleus 3{newline}"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))

    def written(cells):
        text = newline.join(separator.join(quote + cell + quote for cell in row) for row in cells)
        return (title + text + newline).encode(encoding)

    return rows, written


@ANY_FOLDER
@given(spelling=spellings())
def test_any_spelling_reads_back_the_same(tmp_path, spelling):
    rows, written = spelling
    pores, warnings = read(tmp_path / "p.csv", written(rows))
    assert pores.centres == pytest.approx(FEET, abs=1e-6) and not warnings


@ANY_FOLDER
@given(spelling=spellings(), data=st.data())
def test_a_damaged_table_never_gives_other_pores(tmp_path, spelling, data):
    rows, written = spelling
    row = rows[data.draw(st.integers(0, len(rows) - 1) | st.just(0))]
    at = data.draw(st.integers(0, len(row) - 1))
    row[at : at + 1] = data.draw(
        st.sampled_from(
            [
                [],
                [row[at], "5"],
                [""],
                ["NaN"],
                ["#N/A"],
                ["inf"],
                ["1.2.3"],
                ['"' + row[at]],
                ["Total"],
            ]
        )
    )
    try:
        pores, _ = read(tmp_path / "p.csv", written(rows))
    except UserError as error:
        assert str(error).startswith(str(tmp_path / "p.csv"))
    else:
        assert pores.centres == pytest.approx(FEET, abs=1e-6)


@ANY_FOLDER
@given(name=st.sampled_from(list(EXPORTS)), share=st.floats(0, 1), junk=st.binary(max_size=3))
def test_no_export_that_is_cut_or_garbled_gives_a_traceback(tmp_path, name, share, junk):
    content, options = EXPORTS[name]
    content = content if isinstance(content, bytes) else content.encode()
    at = int(share * len(content))
    try:
        pores, _ = read(
            tmp_path / name, content[:at] + junk + content[at + 1 :] * bool(junk), **options
        )
    except UserError as error:
        assert name in str(error)
    else:
        assert 4 <= len(pores.rows) <= len(NM)
