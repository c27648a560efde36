import json
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import poreleak
from poreleak.analysis import summary, table_formats, tables
from poreleak.campaign.jobs import simulating
from poreleak.problem.run import Run, run_from
from poreleak.simulation.engine import Engine
from poreleak.support import sheets
from tests.campaigns import simulate_to

DATA = Path(__file__).parents[1] / "data"
RUN = Run(poreleak.Point("sphere", 0.3, 0.1, layout="random"), 3000, seed=5, max_time=0.2)


@pytest.fixture
def path(tmp_path):
    simulate_to(tmp_path / "escape_times" / "a.parquet", RUN, 1)
    return tmp_path / "escape_times" / "a.parquet"


def test_the_metadata_is_enough_to_make_a_table_again(path):
    stored = poreleak.read(path)
    run = run_from(stored.attrs)
    assert run == RUN and stored.attrs["software"]["numba"]
    assert poreleak.simulate(run.point, run.particles, run.seed, max_time=run.max_time).equals(
        stored
    )
    assert pd.read_parquet(path).equals(stored)


def test_threads_do_not_change_a_byte_of_a_long_table(tmp_path):
    run = Run(poreleak.Point("sheet", 0.5, 0.2), 2 * table_formats.ROW_GROUP + 5)
    paths = [tmp_path / "escape_times" / f"{threads}.parquet" for threads in (1, 3)]
    for threads, path in zip((1, 3), paths, strict=True):
        simulate_to(path, run, threads)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert poreleak.read(paths[0]).equals(poreleak.simulate(run.point, run.particles))


def test_a_stored_table_of_format_1_without_the_pore_column_opens():
    times = poreleak.read(DATA / "format1_sphere.parquet")
    assert (
        list(times) == ["escape_time", "escaped"] and times.escape_time[0] == 0.019519784018626113
    )
    assert poreleak.fit(times).kappa == pytest.approx(40 / 12.634721440363485)
    assert tables.mismatch(DATA / "format1_sphere.parquet", run_from(times.attrs)) is None


def test_a_stored_table_of_format_2_opens():
    times = poreleak.read(DATA / "format2_sheet.parquet")
    assert (len(times), times.attrs["format_version"], times.attrs["outside"]) == (40, 2, "bath")
    run = run_from(times.attrs)
    assert run.point.drive == 2 and tables.is_current(DATA / "format2_sheet.parquet", run)
    assert not tables.is_current(
        DATA / "format2_sheet.parquet", Run(poreleak.Point("sheet", 0.3, 0.1, 0.1), 40)
    )


def test_a_table_with_none_of_the_later_keys_is_still_format_1(path):
    assert tables.read_metadata(path)["format_version"] == 1


def truncate(path):
    path.write_bytes(path.read_bytes()[:5000])


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[5000] ^= 1
    path.write_bytes(data)


def make_foreign(path):
    pd.DataFrame({"escape_time": [1.0], "escaped": [True]}).to_parquet(path)


def make_newer(path):
    metadata = json.dumps(tables.read_metadata(path) | {"format_version": 99})
    pq.write_table(pq.read_table(path).replace_schema_metadata({"poreleak": metadata}), path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (truncate, "truncated"),
        (flip_a_bit, "damaged"),
        (make_foreign, "did not write it"),
        (make_newer, "format version 99"),
        (Path.unlink, "No such file"),
    ],
)
def test_a_bad_file_is_named(path, spoil, message):
    spoil(path)
    with pytest.raises(ValueError, match=f"a.parquet: .*{message}"):
        poreleak.read(path)


def test_text_stays_text(tmp_path):
    rows = [{"pore_file": "=1+<b>.csv", "model_error": -0.5}]
    sheets.write_csv(tmp_path / "a.csv", rows[0], rows)
    summary.write_html(tmp_path / "a.html", rows)
    assert (tmp_path / "a.csv").read_text().splitlines()[1] == "'=1+<b>.csv,-0.5"
    assert "=1+&lt;b&gt;.csv" in (tmp_path / "a.html").read_text()


def test_format_3_opens():
    times = poreleak.read(DATA / "format3_regions.parquet")
    assert times.attrs["format_version"] == 3 and len(times) == 20
    assert times.attrs["regions"] == {"start": "centre"}
    assert tables.mismatch(DATA / "format3_regions.parquet", run_from(times.attrs)) is None


def test_a_run_in_one_go_gives_the_same_bytes(tmp_path):
    run = Run(poreleak.Point("sheet", 0.5, 0.2), 10_000)
    paths = [tmp_path / "escape_times" / f"{name}.parquet" for name in "ab"]
    for path, in_one_go in zip(paths, (False, True), strict=True):
        simulating.simulate_to(path, Engine(run), 1, print, in_one_go)
    assert paths[0].read_bytes() == paths[1].read_bytes()
