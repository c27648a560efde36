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
