"""Nothing of the user's is lost to a file that we write."""

import os
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.figure import Figure

from poreleak import read
from poreleak.errors import UserError
from poreleak.parameters import outputs


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.csv").write_text("mine")
    return Path("mine.csv")


@pytest.mark.parametrize(
    "name", ["mine.csv", "nope/../mine.csv", "soft.csv", "hard.csv", "here/mine.csv"]
)
def test_an_input_is_known_under_any_name(mine, name):
    Path("soft.csv").symlink_to(mine)
    Path("hard.csv").hardlink_to(mine)
    Path("here").symlink_to(".")
    with pytest.raises(UserError, match="is an input file") as caught:
        outputs.guarded({"decay": "mine.csv", "out": name})
    assert caught.value.key == "out" and not Path("nope").exists()


@pytest.mark.parametrize(
    ("out", "curve"),
    [
        ("a.csv", "a.csv"),
        ("a.csv", "x/../A.csv"),
        ("a.csv", "a.csv/b.csv"),
        ("a.csv/b.csv", "a.csv"),
    ],
)
def test_two_outputs_cannot_share_a_place(mine, out, curve):
    with pytest.raises(UserError, match=r"curve: .* clashes with what out writes"):
        outputs.guarded({"out": out, "curve": curve})


def test_only_an_ordinary_file_that_may_be_written_is_replaced(mine):
    outputs.guarded({"out": mine})
    mine.chmod(0o444)
    os.mkfifo("pipe.csv")
    Path("folder.csv").mkdir()
    for name, reason in {
        "mine.csv": "read-only",
        "pipe.csv": "a device or a pipe",
        "folder.csv": "a folder",
        "mine.csv/a.csv": "a file is where a folder should be",
        "a.txt": r"should end in \.csv or \.xlsx",
        "a" * 300 + ".csv": "too long",
    }.items():
        with pytest.raises(UserError, match=reason):
            outputs.guarded({"out": name})


MEASURED = "simulate --geometry sheet --box 1,1 --r-hat 0.05 --particles 50 --pores"
LATTICE = "simulate --geometry sheet --rho 0.3 --r-hat 0.1 --particles 50"
PORES = "x,y\n0.5,0.5\n0.1,0.1\n"


@pytest.fixture
def no_walk(monkeypatch):
    """A refusal must come before the simulation."""
    monkeypatch.setattr("poreleak.cli.simulate._simulate", lambda *_: pytest.fail("simulated"))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("p.csv", "--out nope/../p.csv"),
        ("p.png", "--plot nope/../p.png"),
        ("cell_pores.csv", "--out cell.parquet"),
    ],
)
def test_simulate_keeps_its_input(poreleak, no_walk, name, options):
    Path(name).write_text(PORES)
    assert "is an input file" in poreleak.error(f"{MEASURED} {name} {options}")
    assert Path(name).read_text() == PORES


def test_traces_keeps_its_input(poreleak):
    plate = (Path(__file__).parents[2] / "config/synthetic_decay.csv").read_bytes()
    Path("plate.csv").write_bytes(plate)
    assert "is an input file" in poreleak.error("traces plate.csv --out nope/../plate.csv")
    assert Path("plate.csv").read_bytes() == plate


@pytest.mark.parametrize("name", ["cell_pores.csv", "cell_pores.png", "cell_pores.pdf", "cell.h5"])
def test_a_file_that_we_did_not_write_stays(poreleak, no_walk, name):
    Path("p.csv").write_text(PORES)
    if name.endswith((".png", ".pdf")):
        Figure().savefig(name)
    else:
        Path(name).write_text(PORES)
    before = Path(name).read_bytes()
    out = name if name == "cell.h5" else "cell.parquet"
    assert f"{name}, which poreleak did not write" in poreleak.error(
        f"{MEASURED} p.csv --out {out}"
    )
    assert Path(name).read_bytes() == before


def test_our_own_side_files_are_replaced_even_if_they_are_not_signed(poreleak):
    Path("p.csv").write_text(PORES)
    Figure().savefig("cell_pores.png")
    Figure().savefig("cell_pores.pdf", metadata={"CreationDate": None})
    for particles in (60, 70):
        poreleak.json(f"{MEASURED} p.csv --out cell.parquet --particles {particles}")
        assert pd.read_csv("cell_pores.csv").escapes.sum() == particles


def test_a_lattice_has_no_side_files_to_clash_with(poreleak):
    Path("cell_pores.csv").write_text("mine")
    poreleak.json(f"{LATTICE} --out cell.parquet")
    assert Path("cell_pores.csv").read_text() == "mine"


@pytest.mark.parametrize("options", ["x.png --plot x.png", "x.parquet --plot x_pores.png"])
def test_the_plot_cannot_take_the_place_of_another_output(poreleak, no_walk, options):
    Path("p.csv").write_text(PORES)
    assert "clashes with what plot writes" in poreleak.error(f"{MEASURED} p.csv --out {options}")


def test_a_workbook_is_refused_before_simulating(poreleak, no_walk):
    assert "use .csv or .parquet" in poreleak.error(f"{LATTICE} --out times.XLSX")


def test_escape_times_as_csv_are_those_of_parquet(poreleak):
    for name in ("times.csv", "times.parquet"):
        poreleak.json(f"{LATTICE} --max-time 0.3 --out {name}")
    stored = read("times.parquet")
    assert read("times.csv").equals(stored) and read("times.csv").attrs == stored.attrs
    pd.testing.assert_frame_equal(pd.read_csv("times.csv")[list(stored)], stored)
    assert 0 < stored.escaped.sum() < len(stored)
    assert read(Path("times.parquet").rename("as_released.csv")).equals(stored)


def test_a_control_character_in_a_name_leaves_an_svg_whole(poreleak):
    rows = (Path(__file__).parents[2] / "config/synthetic_decay.csv").read_text().splitlines()
    readings = [row for row in rows if row[0].isdigit()]
    Path("a\x02b.csv").write_text("\n".join(["time (s),we\x01ll", *readings]))
    assert not poreleak.run("traces a\x02b.csv --plot fit.svg").exit_code
    assert ElementTree.parse("fit.svg").getroot().tag.endswith("svg")
