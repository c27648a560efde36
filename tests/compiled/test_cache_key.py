import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import poreleak
from poreleak.compiled import jit

HELPER = """
from poreleak.compiled.inline import inline

@inline
def answer():
    return {value}
"""
KERNEL = """
from poreleak.{helper}.nested.deeper.helper import answer

def kernel(x):
    return x + answer()
"""


@pytest.mark.parametrize(("helper", "kernel"), [("geometry", "simulation"), ("theory", "theory")])
def test_an_edit_to_a_nested_kernel_compiles_afresh(tmp_path, helper, kernel):
    package = shutil.copytree(Path(poreleak.__file__).parent, tmp_path / "poreleak")
    (package / helper / "nested/deeper").mkdir(parents=True)
    (package / kernel / "trial.py").write_text(KERNEL.format(helper=helper))
    code = f"from {jit.__name__} import compiled; from poreleak.{kernel}.trial import kernel"
    code += "; k = compiled(kernel, 0); print(k(0), len(k.stats.cache_hits))"
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPATH": str(tmp_path)}

    def value_and_cache_hits(value):
        text = HELPER.format(value=value)
        (package / helper / "nested/deeper/helper.py").write_text(text)
        return subprocess.check_output([sys.executable, "-B", "-c", code], env=environment).split()

    assert value_and_cache_hits(1) == [b"1", b"0"]
    assert value_and_cache_hits(1) == [b"1", b"1"]
    assert value_and_cache_hits(2) == [b"2", b"0"]


@pytest.mark.deep
def test_a_second_installation_is_not_taken_for_cached(tmp_path):
    code = f"import {jit.__name__} as jit; from poreleak.theory.trial import kernel"
    code += "; print(jit.is_cached(kernel, 0), len(jit.compiled(kernel, 0).stats.cache_hits))"
    first = shutil.copytree(Path(poreleak.__file__).parent, tmp_path / "first/poreleak")
    (first / "theory/trial.py").write_text("def kernel(x):\n    return x")
    shutil.copytree(first, tmp_path / "second/poreleak")

    def claim_and_cache_hits(place):
        changes = {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPATH": str(tmp_path / place)}
        return subprocess.check_output([sys.executable, "-c", code], env=os.environ | changes)

    found = [claim_and_cache_hits(place).split() for place in ("first", "second", "first")]
    assert found == [[b"False", b"0"], [b"False", b"0"], [b"True", b"1"]]
