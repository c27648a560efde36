import re
import subprocess
import sys
from pathlib import Path

import pytest

import poreleak


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("geometry", {"geometry", "errors"}),
        ("theory", {"theory", "geometry", "point", "channel", "errors"}),
        ("simulation", {"simulation", "geometry", "mesh", "point", "channel", "run", "errors"}),
    ],
)
def test_imports_run_one_way(package, allowed):
    code = "".join(f.read_text() for f in (Path(poreleak.__file__).parent / package).glob("*.py"))
    assert set(re.findall(r"from poreleak\.(\w+)", code)) <= allowed
    assert set(re.findall(r"from poreleak import (\w+)", code)) <= {"files", "values", "laplace"}


def test_a_job_imports_nothing_heavy(tmp_path):
    code = """
import json, sys
from poreleak.campaign.jobs import simulating
given = dict(geometry="sphere", rho=0.1, r_hat=0.1, particles=10)
simulating.main(json.dumps(given), "escape_times/a.parquet", "a.log", "1")
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert "numba" in loaded
    assert not {"pandas", "matplotlib", "pint", "snakemake", "trimesh"} & set(loaded)
