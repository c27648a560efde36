"""From a plate and its map to a row for each condition."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import poreleak
from poreleak.cli.main import main
from tests.readers.traces import exports

TIMES = np.arange(0.0, 600, 5)
DOSES = {2: 0, 3: 10, 4: 100}  # by the plate's column
RATES, SHARES = {"B": 0.018, "C": 0.02, "D": 0.022}, {0: 0, 10: 0.3, 100: 0.8}
DRAWN = [["dose", 1, 2, 3, 4], *([letter, "", *DOSES.values()] for letter in RATES)]
LISTED = [["Well", "dose"], *([f"{r}0{c}", dose] for r in RATES for c, dose in DOSES.items())]
# The rate is 4·r·D·N/V, so that 0.02/s needs 6.545 pores.
VESICLE = {"geometry": "guv", "radius": "5um", "pore_radius": "1nm", "diffusivity": "400um^2/s"}
pytestmark = pytest.mark.filterwarnings("ignore::poreleak.PoreleakWarning")


def signals():
    random = np.random.default_rng(1)

    def well(rate, share):
        freed = np.where(TIMES < 520, -share * np.expm1(-rate * (TIMES - 60).clip(0)), 1)
        return (1000 + 8000 * freed + random.normal(0, 8, len(TIMES))).round(1).tolist()

    return {f"{r}{c}": well(k, SHARES[d]) for r, k in RATES.items() for c, d in DOSES.items()}


@pytest.fixture
def plate(tmp_path):
    return exports.saved(tmp_path / "plate.csv", exports.plain(TIMES, signals()))


@pytest.fixture
def mapped(tmp_path):
    return lambda rows, form="comma": exports.saved(tmp_path / "map", rows, form)


def run(*words):
    return CliRunner().invoke(main, ["traces", *map(str, words)], catch_exceptions=False)


@pytest.mark.parametrize("form", exports.FORMS)
@pytest.mark.parametrize("rows", [DRAWN, LISTED], ids=["drawn", "listed"])
def test_a_row_for_each_dose(plate, mapped, rows, form):
    found = poreleak.traces(plate, cases=mapped(rows, form), by="dose")
    assert list(found)[:4] == ["dose", "trace", "replicates", "rate_per_s"]
    assert found.trace.tolist() == ["0", "10", "100"] and set(found.replicates) == {3}
    assert found.released_fraction.tolist() == approx(list(SHARES.values()), abs=0.003)
    # Student's t is 4.303 with three replicates, whose rates scatter by 0.002.
    assert found.rate_per_s_high[2] == approx(0.02 + 4.303 * 0.002 / 3**0.5, rel=0.02)
    assert np.isnan(found.rate_per_s[0])


def test_a_workbook_has_the_groups_and_the_wells_and_the_figure_both(plate, mapped, tmp_path):
    rows = [[*row, "=1+1" if n else "lipid"] for n, row in enumerate(LISTED)]
    files = "--out", tmp_path / "o.xlsx", "--plot", tmp_path / "p.svg"
    assert run(plate, "--cases", mapped(rows), "--by", "lipid,dose", *files).exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    assert [(page.title, page.max_row) for page in book] == [("groups", 4), ("wells", 10)]
    assert (book["wells"]["C2"].value, book["wells"]["C2"].data_type) == ("=1+1", "s")
    figure = (tmp_path / "p.svg").read_text()
    assert all(words in figure for words in ("replicate", "released (%)", "zero and full", "D4"))


def test_a_map_is_an_input_and_is_never_written_over(plate, tmp_path):
    path = exports.saved(tmp_path / "map.csv", LISTED)
    assert "input" in run(plate, "--cases", path, "--out", path).stderr


def test_what_a_map_gets_wrong_is_named(plate, mapped):
    with pytest.raises(ValueError, match="names B02, b2 more than once"):
        poreleak.traces(plate, cases=mapped([*LISTED, ["b2", 5]]))
    with pytest.raises(ValueError, match=r"names H1, and .* has none of those, but B2, B3"):
        poreleak.traces(plate, cases=mapped([["well", "dose"], ["H1", 5]]))
    with pytest.raises(ValueError, match="needs a column headed well or trace"):
        poreleak.traces(plate, cases=mapped([["place", "dose"], ["B2", 5]]))
    with pytest.raises(ValueError, match="by: there is no one column 'dose'; give cases"):
        poreleak.traces(plate, by="dose")
    result = run(plate, "--cases", mapped([*LISTED[:3], ["H1", 5], ["C2", ""]]), "--json")
    assert [row["trace"] for row in json.loads(result.stdout)] == ["B2", "B3"]
    assert "names H1, which the traces" in result.stderr and "leaves out B4, C2" in result.stderr


def test_a_tidy_file_has_its_own_labels(tmp_path):
    rows = [[*row, DOSES[int(row[0][1])]] for row in exports.tidy(TIMES, signals())[1:]]
    path = exports.saved(tmp_path / "tidy.csv", [["well", "time_s", "F", "dose"], *rows])
    found = poreleak.traces(path, by="dose")
    assert found.released_fraction.tolist() == approx(list(SHARES.values()), abs=0.003)


def test_different_sheets_are_never_replicates(tmp_path, mapped):
    table = exports.plain(TIMES, signals())
    path = exports.saved(tmp_path / "two.xlsx", table, "xlsx", Other=table)
    found = poreleak.traces(path, cases=mapped(DRAWN), by="dose")
    assert found.trace.tolist()[2:4] == ["Data 100", "Other 0"] and set(found.replicates) == {3}


def test_a_map_gives_keys_and_one_bad_row_stops_no_other(plate):
    cases = pd.DataFrame({"well": ["B4", "C4", "D4"], "radius (um)": [3, 6, None]})
    cases["concentration"] = ["1 mM"] * 3
    found = poreleak.traces(plate, cases=cases, geometry="guv")
    assert found.permeability_um_per_s[:2].tolist() == approx([0.018, 0.04], rel=0.01)
    assert found.radius_nm[1] == 6000 and found.concentration[0] == "1 mM"
    assert "radius: is missing" in found.warnings[2][-1] and found.rate_per_s[2] > 0


def test_a_radius_that_is_not_exact_widens_what_follows_from_it(plate):
    inexact = VESICLE | {"radius": "10±1um"}
    row = poreleak.traces(plate, columns="C4", **inexact).iloc[0]
    factor = np.exp(1.96 * 0.1)
    assert row.permeability_um_per_s_high / row.permeability_um_per_s == approx(factor, rel=0.01)
    assert row.pore_count_high / row.pore_count == approx(factor**3, rel=0.02)
    with pytest.raises(ValueError, match="at: takes no ±"):
        poreleak.traces(plate, at="60±5s")


def test_a_leak_that_stops_short_is_not_taken_for_one_organelle_s_in_silence(plate):
    partial, most = poreleak.traces(plate, columns="C3,C4", **VESICLE).warnings
    assert "only part of it leaks" in partial[-1] and "only part" not in str(most)


def test_together_finds_one_value_for_all(plate):
    keys = VESICLE | {"pore_radius": None, "pore_count": 10, "solve_for": "pore_radius"}
    found = poreleak.traces(plate, columns="B4,C4,D4,B2", together=True, **keys)
    middle = np.exp(np.log(list(RATES.values())).mean())
    assert found.pore_radius_nm[:3].tolist() == approx([0.6545 * middle / 0.02] * 3, rel=0.01)
    assert found.misfit[:3].tolist() == approx([middle / k - 1 for k in RATES.values()], abs=0.01)
    assert np.isnan(found.misfit[3])
    assert "needs the organelle" in run(plate, "--together").stderr


def test_a_pipe_has_the_amounts_only_if_a_key_is_about_them(plate):
    assert run(plate).stdout.splitlines()[0].endswith("window") and "--json" in run(plate).stderr
    assert run(plate, "--all").stdout == run(plate).stdout
    assert run(plate, "--at", "1min").stdout.splitlines()[0].endswith("released, % (95%)")


def test_a_terminal_gets_a_narrow_table_and_what_the_answer_rests_on(plate, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    options = [f"--{key.replace('_', '-')}={value}" for key, value in VESICLE.items()]
    table, *_, footing = run(plate, *options, "--brief").stdout.split("\n\n")
    assert max(map(len, table.splitlines())) <= 80 and "released" in table and "pores" in table
    assert "That is for a membrane with no thickness" in footing
    piped = run(plate, *options)
    assert piped.stdout.split()[:7] == [
        "trace",
        "rate",
        "per",
        "s",
        "(95%)",
        "half-life",
        "permeability,",
    ]
    assert piped.stderr.count("That is for a membrane") == 1 and "That is" not in piped.stdout
