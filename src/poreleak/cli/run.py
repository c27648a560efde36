"""`poreleak run`."""

import hashlib
import json
import os
import re
import sys
from pathlib import Path

import click

from poreleak import bundle_path, files

_CHOOSES_CORES = re.compile(r"(--cores|--jobs|--profile)(=.*)?|-[a-zA-Z]*[cj](\d*|all)")


@click.command(
    context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]},
    options_metavar="",
)
@click.argument(
    "arguments", nargs=-1, type=click.UNPROCESSED, metavar="[CONFIG] [SNAKEMAKE OPTIONS]"
)
def run(arguments: tuple[str, ...]) -> None:
    """Run a campaign: simulate a grid, then fit, summarise and plot it.

    Without CONFIG it takes config/config.yaml or config.yaml from this folder, or else the default
    campaign. It uses all cores, resumes an interrupted run, and passes every other option on to
    Snakemake.

    \b
    poreleak run my.yaml --config particles=1e6
    poreleak run --dry-run
    poreleak run --profile profiles/slurm
    poreleak run results/escape_times/cylinder_rho0.01_r0.01_ell0.parquet --force
    """
    command = [sys.executable, "-m", "snakemake", *_snakemake_arguments(list(arguments))]
    if home := files.cache_home():  # Snakemake and matplotlib need one even if ~ is read-only
        os.environ["XDG_CACHE_HOME"] = str(home if home.name != "poreleak" else home.parent)
    os.execv(sys.executable, command)  # so that signals and the exit status are Snakemake's own


def _snakemake_arguments(given: list[str]) -> list[str]:
    configs: list[str] = []
    passed: list[str] = []
    option = ""
    for word in (part for whole in given for part in _split(whole)):
        option = word if word.startswith("-") else option
        if option in ("--configfile", "--configfiles"):
            configs += [] if word == option else [word]
        elif _is_config(word, option, is_first=not passed):
            configs.append(word)
        else:
            passed.append(_profile(word) if passed[-1:] == ["--profile"] else word)
    ours = ["--snakefile", str(bundle_path.folder() / "Snakefile")]
    if not any(map(_CHOOSES_CORES.fullmatch, passed)) and "SNAKEMAKE_PROFILE" not in os.environ:
        ours = ["--cores", "all", *ours]
    if configs:
        ours = ["--configfile", *map(_pointer_to, configs), *ours]
    return [*ours, *passed]


def _split(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith(("--configfile", "--profile=")) else [word]


def _is_config(word: str, option: str, is_first: bool) -> bool:
    """A YAML file that is no option's value, or a first argument that is a file but no result."""
    if word.startswith("-") or "=" in word or re.search("profile|-config|style|metadata", option):
        return False
    path = Path(word)
    is_result = (
        path.suffix in (".parquet", ".csv", ".png", ".pdf", ".html") or "cache" in path.parts
    )
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    return is_yaml or (is_first and not is_result and (path.is_file() or path.suffix == ".json"))


def _profile(name: str) -> str:
    """Our own profiles work by name, and from any folder."""
    for folder in (
        Path(name),
        Path("profiles", name),
        bundle_path.folder() / "profiles" / Path(name).name,
    ):
        if folder.is_dir():
            return str(folder)
    return name


def _pointer_to(config: str) -> str:
    from poreleak.campaign import config_file

    config_file.read(Path(config))
    content = json.dumps({config_file.POINTER: str(Path(config).absolute())})
    stub = Path(".snakemake/poreleak", f"{hashlib.sha256(content.encode()).hexdigest()[:16]}.json")
    with files.replacing(stub.absolute()) as partial:
        partial.write_text(content)
    return str(stub)
