import csv
import json

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from pytest import approx

import poreleak
from poreleak.analysis.decays.sketch import Sketch
from poreleak.cli.main import main
from poreleak.figures import traces as figure
from poreleak.readers.traces.trace import Trace
from tests.estimation.test_decay import RATE, TIMES, VESICLE, noise
from tests.readers.traces import exports
from tests.statistics import STANDARD_ERRORS


@pytest.fixture
def file(tmp_path):
    traces = {
        "=1+1": 100 + 900 * np.exp(-RATE * TIMES) + noise(2),
        "$half$": 100 + 900 * np.exp(-2 * RATE * TIMES) + noise(2, seed=2),
        "control": 1000 + noise(2, seed=3),
        "broken": ["OVER"] * len(TIMES),
    }
    return exports.saved(tmp_path / "d.csv", exports.plain(TIMES, traces))


def run(*words):
    return CliRunner().invoke(main, ["traces", *map(str, words)], catch_exceptions=False)


def test_a_row_for_each_trace_and_a_bad_one_stops_no_other(file):
    rows = json.loads(run(file, "--json").stdout)
    assert list(rows[0])[:9] == [
        *("trace", "rate_per_s", "rate_per_s_low", "rate_per_s_high", "half_life_s"),
        *("start_s", "end_s", "points", "warnings"),
    ]
    for row, rate in zip(rows, (RATE, 2 * RATE), strict=False):
        error = (row["rate_per_s_high"] - row["rate_per_s_low"]) / 4
        assert abs(row["rate_per_s"] - rate) < STANDARD_ERRORS * error < 0.02 * rate
        assert row["half_life_s"] == approx(np.log(2) / row["rate_per_s"])
    assert [(row["rate_per_s"], bool(row["warnings"])) for row in rows[2:]] == [(None, True)] * 2
    lines = run(file).stdout.splitlines()
    assert lines[3].endswith("[1]") and "[1] Warning: its signal does not change" in lines[6]


def test_the_share_and_where_its_levels_came_from(file):
    result = run(file, "--full", "100", "--at", "1min", "--json")
    row = json.loads(result.stdout)[0]
    assert row["released_fraction"] == approx(-np.expm1(-60 * RATE), abs=0.005)
    assert "zero is the fit's first value, and full is as given" in result.stderr
    assert poreleak.traces(file).released_fraction.isna().all()
    assert "at: is not used" in run(file, "--at", "1min").stderr


def test_a_control_gives_the_full_level_and_has_no_row(tmp_path):
    traces = {
        "A1": 100 - 360 * np.expm1(-RATE * TIMES) + noise(2),
        "Triton": 1000 + noise(2, seed=2),
    }
    path = exports.saved(tmp_path / "d.csv", exports.plain(TIMES, traces))
    assert poreleak.traces(path, full="triton").released_fraction.tolist() == approx(
        [0.4], abs=0.01
    )
    with pytest.raises(ValueError, match="full: there is no one trace 'Tween'"):
        poreleak.traces(path, full="Tween")


def test_with_binding_the_permeability_is_apparent(file):
    row = poreleak.traces(file, **VESICLE, bound_fraction=0.75, columns="2").iloc[0]
    assert row.free_permeability_um_per_s == approx(4 * row.permeability_um_per_s, rel=0.01)


def test_names_stay_text_in_what_is_saved(file, tmp_path):
    for name in ("r.csv", "r.xlsx"):
        assert run(file, "--out", tmp_path / name, "--plot", tmp_path / "p.png").exit_code == 0
    assert next(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))["trace"] == "'=1+1"
    name, rate = openpyxl.load_workbook(tmp_path / "r.xlsx").active[2][:2]
    assert (name.value, name.data_type, rate.data_type) == ("=1+1", "s", "n")
    before = file.read_bytes()
    assert "is an input file" in run(file, "--out", file).stderr and file.read_bytes() == before


def test_a_size_adds_the_permeability(file):
    found = poreleak.traces(file, geometry="tubule", radius="40nm")
    assert found.permeability_um_per_s[0] == approx(found.rate_per_s[0] * 0.04 / 2)
    assert "pore_count" not in found


@pytest.mark.parametrize("radius", [["5um", "10um"], "5um,10um", "$half$=10um,=1+1=5um"])
def test_a_pore_adds_the_count_for_each_radius(file, radius):
    found = poreleak.traces(file, **VESICLE | {"radius": radius}, columns="2,3")
    assert found.pore_count.tolist() == approx([40, 640], rel=0.01)
    alone = poreleak.estimate(**VESICLE, decay=file, columns="1,2").query("trusted").iloc[0]
    assert (found.pore_count_low[0], found.theory[0]) == (alone.pore_count_low, alone.name)


def test_any_unknown_and_no_count_under_one(file):
    known = VESICLE | {"pore_radius": None, "pore_count": 40}
    found = poreleak.traces(file, **known, solve_for="pore_radius")
    assert found.pore_radius_nm[:2].tolist() == approx([1, 2], rel=0.01)
    found = poreleak.traces(file, **VESICLE | {"radius": "2um"})
    assert (
        found.pore_count[0] == approx(40 * 0.4**3, rel=0.01) and "no whole" in found.warnings[0][0]
    )
    found = poreleak.traces(file, **VESICLE | {"radius": "1um"})
    assert found.pore_count.isna().all() and "only some vesicles" in found.warnings[0][0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"radius": "1um"}, "geometry: is missing"),
        ({"geometry": "sphere"}, "radius: is missing"),
        ({"geometry": "sphere", "radius": "1um", "pore_radius": "1nm"}, "diffusivity"),
        ({"geometry": "sphere", "radius": ["1um", "2um"]}, "give one, or 4"),
        ({"geometry": "sphere", "radius": {"control": "2um"}}, "has none for =1"),
        ({"window": "9s,3s"}, "must end after"),
        ({"half_life": "3s"}, "unknown key"),
    ],
)
def test_what_is_missing_is_named(file, given, message):
    with pytest.raises(ValueError, match=message):
        poreleak.traces(file, **given)


def test_wells_lie_as_on_their_plate(tmp_path):
    def panel(well, block):
        sketch = Sketch(np.arange(9), TIMES[:9], 3, 0.4, (0, 9), (TIMES[:9], TIMES[:9]))
        return figure.Panel(Trace(well, TIMES, TIMES, block=block), sketch, False)

    panels = [panel(well, block) for block in "xy" for well in ("B02", "Blank (D12)", "C3")]
    assert figure.places_of(panels)[0].tolist() == [
        [0, 0],
        [2, 10],
        [1, 1],
        [3, 0],
        [5, 10],
        [4, 1],
    ]
    figure.draw(tmp_path / "plate.png", panels, "plate")
    assert (tmp_path / "plate.png").stat().st_size > 10_000
