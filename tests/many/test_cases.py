"""Lists, ranges and tables, as far as the cases that they make."""

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest

from poreleak.errors import PoreleakWarning, UserError, collecting
from poreleak.many import cases, headings, table_of_cases
from poreleak.parameters.given import Given
from poreleak.readers import case_table


def cases_of(**typed):
    shared, listed = cases.read_options(typed)
    return cases.combinations(shared, list(listed.values()))


@pytest.mark.parametrize(
    ("key", "typed", "expected"),
    [
        ("radius", "1nm,2nm,3um", [1, 2, 3000]),
        ("radius", "[1nm, 2nm]", [1, 2]),
        ("radius", pint.Quantity([1, 2], "um"), [1000, 2000]),
        ("radius", ["1nm", pint.Quantity(2, "nm")], [1, 2]),
        ("pore_count", "10,20", [10, 20]),
        ("pore_count", "10,10", [10, 10]),
        ("pore_count", np.array([10, 20]), [10, 20]),
        ("pore_count", pd.Series([10, 20], index=[3, 4]), [10, 20]),
        ("pore_count", range(1, 3), [1, 2]),
        ("pore_count", "{from: 1, to: 100, points: 3, scale: log}", [1, 10, 100]),
        ("pore_count", "{from:1,to:3,points:9}", [1, 2, 3]),
        ("pore_count", {"from": 1, "to": 3, "points": 2}, [1, 3]),
        ("channel_length", "0, {from: 1nm, to: 2nm, points: 2}", [0, 1, 2]),
        ("channel_length", "0,5nm,10nm", [0, 5, 10]),
        ("drive", "0,0.3", [0, 0.3]),
        ("drive", "0, 5", [0, 5]),
        ("voltage", "-60mV,60mV", [-60, 60]),
        ("outside", "sink,bath", ["sink", "bath"]),
        ("mesh", ["a.ply", "b.ply"], ["a.ply", "b.ply"]),
        # These are one value each.
        ("mesh", "a,b.ply", ["a,b.ply"]),
        ("start", "0,0,1", ["0,0,1"]),
        ("start", ["0um", "0um", "1um"], ["0um,0um,1um"]),
        ("label", "Cell 1, mito", ["Cell 1, mito"]),
        ("sheet", "485,528", ["485,528"]),
        ("semi_axes", "1nm,2nm,3nm", [(1, 2, 3)]),
    ],
    ids=str,
)
def test_lists_and_ranges(key, typed, expected):
    assert [case.given[key] for case in cases_of(**{key: typed})] == expected


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("radius", "1,5um", "one number or a list"),
        ("radius", "1, 5um", "has no unit"),
        ("rho", "1,5%", "one number or a list"),
        ("pore_count", "1,000", "one number or a list"),
        ("pore_count", "1,000,000", "one number or a list"),
        ("hindrance", "1,05", "one number or a list"),
        ("drive", "0,5", "one number or a list"),
        ("drive", "-0,5", "one number or a list"),
        ("channel_length", "0,5nm", "one number or a list"),
        ("pore_count", "1,,2", "empty item"),
        ("pore_count", [], "empty list"),
        ("pore_count", np.ones((2, 2)), "one dimension"),
        ("pore_count", "{from: 1, to: 3", "expected a range"),
        ("pore_count", "{from: 1, to: 3}", "points is missing"),
        ("pore_count", "{from: 1±1, to: 3, points: 2}", "takes no ±"),
    ],
    ids=str,
)
def test_lists_that_are_doubtful(key, typed, message):
    with pytest.raises(UserError, match=f"^{key}: .*{message}"):
        cases_of(**{key: typed})


def test_the_last_list_changes_fastest():
    found = cases_of(pore_count="1,2", radius="3nm,4nm")
    assert [tuple(case.given.values()) for case in found] == [(1, 3), (1, 4), (2, 3), (2, 4)]


def test_a_fine_range_keeps_every_point():
    found = cases_of(pore_radius={"from": "1nm", "to": "1.01nm", "points": 500})
    assert len({case.given["pore_radius"] for case in found}) == 500


def test_too_many_questions_are_refused_before_any_is_made():
    with pytest.raises(UserError, match=r"1,000,000 questions or more, past the limit of 100,000"):
        cases_of(pore_count=range(1, 1001), hindrance=np.linspace(0.1, 1, 1000))


def test_a_key_that_suits_one_geometry_is_left_out_for_the_other():
    sphere, cylinder = cases_of(geometry="sphere,tubule", length="1±0.1um", area="1um^2")
    assert (set(sphere.given), sphere.spreads) == ({"geometry", "area"}, ())
    assert set(cylinder.given) == {"geometry", "length", "area"}  # area suits neither: an error


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("molecule_radius (nm)", ("molecule_radius", "nm")),
        ("Half-life [s]", ("half_life", "s")),
        ("Pore radius / Å", ("pore_radius", "Å")),
        ("radius in µm", ("radius", "µm")),
        ("radius_um", ("radius", "um")),
        ("radius_nm", ("radius", "nm")),
        ("diffusivity_um2_per_s", ("diffusivity", "um**2/s")),
        ("Diffusivity (µm²/s)", ("diffusivity", "µm^2/s")),
        ("concentration_um", ("concentration", "uM")),
        ("rate_per_min", ("rate", "per min")),
        ("total_pores", ("pore_count", "")),
        ("pore count (n)", ("pore_count", "")),
        ("rho (%)", ("rho", "%")),
        ("radius of gyration", None),
        ("rate constant", None),
        ("dose", None),
    ],
)
def test_headings(heading, expected):
    found = headings.key_in(heading)
    assert (found and found[:2]) == expected


def rows_of(source, **options):
    table = case_table.read(source, table_of_cases.is_a_key)
    return table_of_cases.axis_of(table, Given(options), lambda key: key != "label").choices


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "cases.csv").write_bytes(text.encode(encoding))
    return str(tmp_path / "cases.csv")


PLAIN = "name,radius (µm),half-life\n007,4.5,2 s\nb c,1200,0.5±0.1min\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace("\n", "\r\n"), "cp1252"),
        (PLAIN.replace(",", "\t"), "utf-16"),
        ("name;radius (µm);half-life\n007;4,5;2 s\nb c;1.200;0,5±0,1min\n;;\n", "utf-8"),
        ('name,radius (µm),half-life\n007,4.5,2 s\nb c,"1,200.0",0.5+-0.1min\n', "utf-8"),
        ("Vesicles of May,,\ntemperature,25 C,\n,,\n" + PLAIN + "Mean,602,16 s\n", "utf-8"),
        (PLAIN + ",,\nSee,,\n,,overleaf\n", "utf-8"),
        (",name,radius,half-life\n,,µm,\n,007,4.5,2 s\n,b c,1200,0.5±0.1min\n", "utf-8"),
    ],
)
def test_a_file_is_read_however_it_was_saved(tmp_path, text, encoding):
    with collecting():
        first, second = rows_of(saved(tmp_path, text, encoding))
    assert (dict(first.given), first.labels) == ({"radius": 4500, "half_life": 2}, {"name": "007"})
    assert dict(second.given) == {"radius": 1.2e6, "half_life": 30}
    assert [spread.deviation for spread in second.spreads] == [6]


@pytest.mark.parametrize("text", ["pore radius\n1.5 nm\n2 nm\n", "pore radius (nm)\n1,5\n2\n"])
def test_one_column(tmp_path, text):
    assert [case.given["pore_radius"] for case in rows_of(saved(tmp_path, text))] == [1.5, 2]


def test_a_workbook_and_a_frame(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Data")
    for row in (["dose", "radius [nm]"], [10, 4.5], [30, None]):
        sheet.append(row)
    book.save(tmp_path / "cases.xlsx")
    frame = pd.DataFrame({"dose": [10, 30], "radius [nm]": [4.5, None]}).set_index("dose")
    for source, dose in ((tmp_path / "cases.xlsx", "10"), (frame, 10)):
        first, second = rows_of(source)
        assert (dict(first.given), first.labels) == ({"radius": 4.5}, {"dose": dose})
        assert not second.given
        assert second.warnings == ("radius is not given, since its cell is empty",)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,radius (um)\nx,4\n\ny,big\n", {}, r"row 4, column 'radius \(um\)': expected a length"),
        ("a,radius\nx,4\n", {}, r"row 2, column 'radius': 4 has no unit.*'radius \(nm\)'"),
        ("a,radius (px)\nx,4\n", {}, "row 2, .*pixel"),
        ('a,pore_count\nx,"1,200"\n', {}, "row 2, .*decimals or thousands"),
        ("a,radius (um)\nx,4,5\ny,5\n", {}, "row 2 has more cells"),
        ("a,radius (um)\n", {}, "has no rows"),
        ("radius (um),radius_nm\n1,2\n", {}, "both give radius"),
        ("a,radius (um)\nx,4\n", {"radius": 1}, "^radius: is given both"),
        ("a,radius_nm\nx,4\n", {"geometry": "capsule"}, r"3V/A.*'radius \(nm\)'"),
    ],
)
def test_a_bad_table_names_the_place(tmp_path, text, options, message):
    with pytest.raises(UserError, match=message):
        rows_of(saved(tmp_path, text), **options)


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        ("molecule raduis (nm)", "if it is the key molecule_radius"),
        ("Diameter (um)", "half of it as radius"),
        ("radius_sd", "as in 5±0.5"),
        ("pores", "head it pore_count"),
    ],
)
def test_a_label_that_is_nearly_a_key_is_warned_of(tmp_path, heading, message):
    with pytest.warns(PoreleakWarning, match=message):
        (case,) = rows_of(saved(tmp_path, f"{heading},rho\n4,0.1\n"))
    assert case.labels == {heading: "4"}


def test_it_says_which_columns_are_keys(tmp_path):
    with collecting() as said:
        (case,) = rows_of(saved(tmp_path, "label,rho,Radius (um)\nx,0.1,4\n"))
    assert case.labels == {"label": "x"}
    assert "Keys: rho, radius from 'Radius (um)'. Labels: label." in list(said)[-1][1]
