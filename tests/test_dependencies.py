"""pyproject.toml names what we import, and bounds what we patch."""

import ast
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = {
    canonicalize_name(requirement.name): requirement.specifier
    for requirement in map(Requirement, PROJECT["dependencies"])
}


def libraries_imported_in(folder):
    names = set()
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                names.add(node.module)
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
    return {name.split(".")[0] for name in names} - {"poreleak", *sys.stdlib_module_names}


def test_every_library_that_we_import_is_declared():
    providers = metadata.packages_distributions()
    for library in libraries_imported_in(ROOT / "src"):
        assert set(map(canonicalize_name, providers[library])) & set(DECLARED), library


def test_those_whose_insides_we_use_are_bounded_on_both_sides():
    package = ROOT / "src/poreleak"
    used = libraries_imported_in(package / "campaign/slurm") | {"numba", "llvmlite", "snakemake"}
    for name in map(canonicalize_name, used):
        assert {bound.operator for bound in DECLARED[name]} == {">=", "<"}, name


def test_the_readme_names_the_pythons_that_pip_accepts():
    named = re.search(r"Python 3\.(\d+) to 3\.(\d+)", (ROOT / "README.md").read_text())
    allowed = SpecifierSet(PROJECT["requires-python"])
    accepted = [minor for minor in range(30) if f"3.{minor}" in allowed]
    assert (accepted[0], accepted[-1]) == tuple(map(int, named.groups()))
