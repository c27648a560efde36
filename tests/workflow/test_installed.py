"""Installs as a user would, with the newest dependencies, into new environments."""

import glob
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.statistics import STANDARD_ERRORS
from tests.workflow.project import ROOT

pytestmark = pytest.mark.install


def interpreter(version):
    from_pyenv = glob.glob(os.path.expanduser(f"~/.pyenv/versions/{version}.*/bin/python"))  # noqa: PTH111, PTH207
    for path in filter(None, [shutil.which(f"python{version}"), *from_pyenv]):
        if subprocess.run([path, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return path
    pytest.skip(f"there is no Python {version} here")


@pytest.mark.parametrize(
    ("version", "source"), [("3.11", "git"), ("3.12", "wheel"), ("3.13", "wheel")]
)
def test_init_then_run_gives_figures(tmp_path, version, source):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--wheel-dir", tmp_path, ROOT], check=True)
        (requirement,) = tmp_path.glob("*.whl")
    commands, folder = tmp_path / "env/bin", tmp_path / "my campaign é"
    subprocess.run([interpreter(version), "-m", "venv", commands.parent], check=True)
    subprocess.run([commands / "pip", "install", "--quiet", requirement], check=True)

    folder.mkdir()
    for command in ("init", "run"):
        subprocess.run([commands / "poreleak", command], cwd=folder, check=True)
    assert len(list(folder.glob("results/figures/*.png"))) == 9
    assert (folder / "profiles/slurm/config.yaml").exists()
    rows = pd.read_csv(folder / "results/summary.csv").dropna(subset="kappa_exact")
    assert len(rows) > 30
    assert all(abs(rows.mean_time - 1 / rows.kappa_exact) < STANDARD_ERRORS * rows.mean_time_se)
    shutil.rmtree(commands.parent)
