"""Nothing of the user's is lost to a file that we write."""

import os
from pathlib import Path

import pytest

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
