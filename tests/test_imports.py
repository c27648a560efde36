import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import poreleak
from tests import solids

PACKAGE = Path(poreleak.__file__).parent
# Each part imports only from those before it. Parts in one set do not know each other.
LAYERS = [
    {"errors", "version"},
    {"support"},
    {"parameters", "compiled"},
    {"geometry"},
    {"readers", "problem"},
    {"lab", "theory", "simulation"},
    {"analysis"},
    {"figures"},
    {"estimation"},
    {"campaign", "many"},
    {"api", "cli"},
    {"__init__", "__main__"},
]


def name_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


def imports_in(path, modules):
    """Wherever they stand in the file, and however they are written."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            if name.split(".")[0] == "poreleak":
                own = name.removeprefix("poreleak.")
                found = [x for x in (own, own.rpartition(".")[0]) if x in modules]
                yield found[0] if found else "__init__"


def import_graph():
    paths = {name_of(path): path for path in PACKAGE.rglob("*.py")}
    return {name: set(imports_in(path, paths)) for name, path in paths.items()}


def test_imports_run_down_the_layers_with_no_cycle():
    graph = import_graph()
    assert "problem.point" in graph["simulation.engine"]
    rank = {part: number for number, layer in enumerate(LAYERS) for part in layer}
    for module, imported in graph.items():
        own = module.split(".")[0]
        for other in imported:
            part = other.split(".")[0]
            assert part == own or rank[part] < rank[own], f"{module} imports {other}"
    graphlib.TopologicalSorter(graph).prepare()
    assert len(list(PACKAGE.glob("*.py"))) <= 5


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


def test_a_question_on_a_mesh_imports_only_what_it_needs(tmp_path):
    """Each of these would add a tenth or more to its time."""
    code = """
import sys
from poreleak.cli.main import main
main(["estimate", "--mesh", "m.obj", "--r-hat", "0.02", "--pore-count", "9"], standalone_mode=False)
print(*sys.modules)
"""
    solids.saved(tmp_path / "m.obj", *solids.box(1, 1))
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert "pyamg" in loaded
    assert not {"scipy.optimize", "scipy.interpolate", "pandas", "pint", "pyarrow"} & set(loaded)
