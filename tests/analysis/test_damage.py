"""A damaged table is never taken for whole."""

from pathlib import Path

import pytest

import poreleak
from poreleak.analysis import tables
from poreleak.errors import UserError
from poreleak.problem.run import run_from
from tests.campaigns import carry_out

DATA = Path(__file__).parents[1] / "data"
STORED = sorted(path.name for path in DATA.glob("format*.parquet"))


def contents(path):
    chunks = tables.read_chunks(path)
    columns = [{name: cells.tobytes() for name, cells in chunk.items()} for chunk in chunks]
    return tables.read_metadata(path), columns


def with_a_bit_flipped(data, bits):
    for bit in bits:
        spoiled = bytearray(data)
        spoiled[bit // 8] ^= 1 << bit % 8
        yield spoiled


@pytest.mark.parametrize("step", [7, pytest.param(1, marks=pytest.mark.deep)])
@pytest.mark.parametrize("name", STORED)
def test_a_flipped_bit_is_noticed_or_changes_nothing(tmp_path, name, step):
    data, whole, path = (DATA / name).read_bytes(), contents(DATA / name), tmp_path / name
    noticed = 0
    with path.open("wb", buffering=0) as file:
        for spoiled in with_a_bit_flipped(data, range(0, 8 * len(data), step)):
            file.seek(0)
            file.write(spoiled)
            try:
                assert contents(path) == whole
            except tables.BadTable:
                noticed += 1
    assert noticed > 4 * len(data) / step


def test_a_campaign_fits_no_table_that_has_lost_rows(tmp_path):
    grid = {"geometry": "sheet", "rho": 0.3, "r_hat": 0.1}
    config = {"grid": grid, "particles": 40, "results": str(tmp_path)}
    carry_out(config, ())
    (path,) = tmp_path.glob("escape_times/*.parquet")
    # The footer's count of the first column's values: a field's tag, 40 as a zigzag, the next tag.
    before, count, after = path.read_bytes().partition(b"escape_time\x15\x00\x16\x50")
    assert count
    path.write_bytes(before + count[:-1] + b"\x00" + after)
    with pytest.raises(UserError, match=r"has lost rows.*To make it again"):
        carry_out(config, ["fit"])


@pytest.fixture
def csv(tmp_path):
    stored = DATA / "format3_regions.parquet"
    run = run_from(tables.read_metadata(stored))
    tables.write(tmp_path / "a.csv", run, tables.read_chunks(stored))
    return tmp_path / "a.csv"


def test_a_csv_table_that_was_cut_or_added_to_is_noticed(csv):
    text = csv.read_text()
    last_row = text.splitlines(keepends=True)[-1]
    for spoiled in (text + last_row, *(text[:end] for end in range(0, len(text) - 1, 3))):
        csv.write_text(spoiled)
        with pytest.raises(tables.BadTable):
            poreleak.read(csv)


def test_a_stored_csv_table_opens():
    stored = poreleak.read(DATA / "format3_regions.parquet")
    assert poreleak.read(DATA / "format3_regions.csv").equals(stored)
