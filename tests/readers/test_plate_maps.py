import pandas as pd
import pytest

from poreleak.readers import plate_maps
from tests.readers.traces import exports

DOSES = [["dose", 1, 2, 3], ["A", "", "", ""], ["B", "", 0.5, 10], ["C", "", 0.5, "-"]]
LIPIDS = [["lipid", 2, 3], ["b", "PC", "PC"], ["c", "PC, PG"]]


def cells_of(table):
    return table.headings, [[cell.replace("0,5", "0.5") for cell in row] for row in table.rows]


BOTH = ["well", "dose", "lipid"], [["B2", "0.5", "PC"], ["B3", "10", "PC"], ["C2", "0.5", "PC, PG"]]


@pytest.mark.parametrize("form", exports.FORMS)
@pytest.mark.parametrize(
    "rows",
    [
        pytest.param([*DOSES, [], *LIPIDS], id="under"),
        pytest.param([["My plate"], [], *DOSES, *LIPIDS, ["by eye"]], id="title, no gap"),
        pytest.param(
            [[*a, "", *b] for a, b in zip(DOSES, [*LIPIDS, []], strict=True)], id="beside"
        ),
        pytest.param([["", *row] for row in (*DOSES, [], *LIPIDS)], id="indented"),
        pytest.param([["dose"], ["<>", 1, 2, 3], *DOSES[1:], [], *LIPIDS], id="named above"),
    ],
)
def test_a_drawn_plate_is_read_however_it_is_saved(tmp_path, rows, form):
    assert cells_of(plate_maps.read(exports.saved(tmp_path / "map", rows, form))) == BOTH


def test_each_sheet_may_draw_one_label(tmp_path):
    path = exports.saved(tmp_path / "map", DOSES, "xlsx", lipid=[["", 2, 3], *LIPIDS[1:]])
    assert cells_of(plate_maps.read(path)) == BOTH


def test_a_frame_may_be_the_plate():
    frame = pd.DataFrame({2: [0.5, 0.5], 3: [10, None]}, index=pd.Index(["B", "C"], name="dose"))
    assert plate_maps.read(frame).rows == [["B2", "0.5"], ["B3", "10"], ["C2", "0.5"]]


def test_a_list_is_no_drawing(tmp_path):
    rows = [["well", "dose", "run"], ["A1", 1, 2], ["B1", 2, 3]]
    assert plate_maps.read(exports.saved(tmp_path / "map", rows)) is None


@pytest.mark.parametrize("rows", [[*DOSES, [], *DOSES], [*DOSES, DOSES[2]]])
def test_a_well_that_is_drawn_twice_is_named(tmp_path, rows):
    with pytest.raises(ValueError, match="gives 'dose' twice for B2, B3"):
        plate_maps.read(exports.saved(tmp_path / "map", rows))
