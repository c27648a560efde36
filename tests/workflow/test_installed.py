"""Installs as a user would, with the newest dependencies or the oldest allowed."""

import glob
import os
import shutil
import subprocess
import sys
import tomllib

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


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return [line.split(",")[0].replace(">=", "==") for line in project["dependencies"]]


@pytest.mark.parametrize(
    ("version", "source", "pins"),
    [("3.11", "wheel", lowest_versions()), ("3.12", "git", []), ("3.13", "wheel", [])],
    ids=["lowest", "git", "wheel"],
)
def test_init_then_run_gives_figures(tmp_path, version, source, pins):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--wheel-dir", tmp_path, ROOT], check=True)
        (requirement,) = tmp_path.glob("*.whl")
    commands, folder = tmp_path / "env/bin", tmp_path / "my campaign é"
    subprocess.run([interpreter(version), "-m", "venv", commands.parent], check=True)
    install = [commands / "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*install, requirement, *pins], check=True)

    def poreleak(*arguments):
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        subprocess.run([commands / "poreleak", *arguments], cwd=folder, env=environment, check=True)

    folder.mkdir()
    poreleak("init")
    assert (folder / "profiles/slurm/config.yaml").exists()
    poreleak("run", "config/er_calcium.yaml", "--config", "particles=5000")
    results = folder / "results/er_calcium"
    assert len(list(results.glob("figures/*.png"))) >= 3 and (results / "index.html").exists()
    rows = pd.read_csv(results / "summary.csv")
    assert len(rows) == 2
    assert all(abs(rows.mean_time - 1 / rows.kappa_exact) < STANDARD_ERRORS * rows.mean_time_se)
    mesh = "--mesh", "config/synthetic_mitochondrion.ply", "--mesh-scale", "1nm"
    poreleak("estimate", *mesh, "--pore-count", "10", "--pore-radius", "2nm")
    shutil.rmtree(commands.parent)
