"""`poreleak run`."""

import itertools
import os
import re
import runpy
import sys
from contextlib import suppress
from pathlib import Path

import click

from poreleak.campaign.scheduler.invocation import invocation_of, value_of
from poreleak.errors import UserError
from poreleak.support import bundle_path, files

# As in profiles/default, which a folder's own profile of that name would hide.
_ALWAYS = ("--nolock", "--ignore-incomplete", "--rerun-incomplete", "--force-use-threads")
_CHOOSES_CORES = re.compile(r"(--cores|--jobs)(=.*)?|-[a-zA-Z]*[cj](\d*|all)")
_OURS = ("-h", "--help", "--show-log")


@click.command(context_settings={"ignore_unknown_options": True}, add_help_option=False)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[CONFIG] [TARGETS]")
def run(arguments: tuple[str, ...]) -> None:
    """Run a campaign: simulate a grid, then fit, summarise and plot it.

    Without CONFIG it takes config/config.yaml or config.yaml from this folder, or else the default
    campaign. It keeps what is already done, so the same command resumes an interrupted run.

    \b
    --config KEY=VALUE ...  Override top-level keys, as in particles=1e6.
    -n, --dry-run           List the jobs, and change nothing.
    -c, --cores N           Use N cores.  [default: all]
    --profile NAME          A Snakemake profile, such as slurm or workstation.
    -d, --directory FOLDER  Work there.
    -f, --force             Make the targets again.
    --show-log              Show Snakemake's full log, in place of the progress bar.
    --report FILE           Gather a finished campaign into one HTML file.
    --unlock                Clear the lock of a run that has died on another host.

    Every other option goes to Snakemake: see `snakemake --help`.

    \b
    poreleak run my.yaml --config particles=1e6
    poreleak run results/escape_times/cylinder_rho0.01_r0.01_ell0.parquet --force
    """
    if {"-h", "--help"} & set(arguments):
        return click.echo(click.get_current_context().get_help())
    files.require_unix()
    from poreleak.campaign.scheduler import startup
    from poreleak.cli.watcher import Watcher

    configs, passed = _sorted_out([word for word in arguments if word not in _OURS])
    if home := files.cache_home():  # Snakemake and matplotlib need one even if ~ is read-only
        os.environ["XDG_CACHE_HOME"] = str(home if home.name != "poreleak" else home.parent)
    snakefile = ["--snakefile", str(bundle_path.folder() / "Snakefile")]
    sys.argv = ["snakemake", *_cores(passed), *_ALWAYS, *snakefile, *passed]
    with Watcher(shows_log=bool({"--show-log", "--verbose"} & set(arguments))) as watcher:
        startup.launcher = startup.Launcher(_found(configs, passed), watcher.begin)
        runpy.run_module("snakemake", run_name="__main__")


def _sorted_out(given: list[str]) -> tuple[list[str], list[str]]:
    """The configs, and the arguments for Snakemake."""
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
    return configs, passed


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


def _found(configs: list[str], passed: list[str]) -> list[Path]:
    """With --directory, a config may be there or here."""
    from poreleak.campaign.config import config_file

    if (folder := value_of(passed, "--directory", "-d")) is None:
        return list(map(Path, configs))
    if not (configs or invocation_of(passed).tables or config_file.lying_in(Path(folder))):
        return [path.absolute() for path in config_file.lying_in(Path())[:1]]
    here_or_there = (Path(name) if Path(name).exists() else Path(folder, name) for name in configs)
    return [path.absolute() for path in here_or_there]


def _profile(name: str) -> str:
    """Our own profiles work from any folder, as `slurm` or `profiles/slurm`."""
    if name == "none" or _profile_file(name):
        return name
    places = [Path("profiles", name)]
    if Path(name).parent in (Path(), Path("profiles")):
        places.append(bundle_path.folder() / "profiles" / Path(name).name)
    for folder in places:
        if _profile_file(str(folder)):
            return str(folder)
    raise UserError(f"--profile: there is no profile {name}; ours are slurm and workstation")


def _profile_file(name: str) -> Path | None:
    """Where Snakemake's manual says that it looks."""
    import platformdirs

    places = platformdirs.user_config_dir("snakemake"), platformdirs.site_config_dir("snakemake")
    for path in (Path(place, name) for place in ("", *places)):
        settings = [*path.glob("profile*.yaml"), *path.glob("config*.yaml")]
        if path.is_file() or settings:
            return path if path.is_file() else settings[0]
    return None


def _cores(passed: list[str]) -> list[str]:
    """All of them, unless an option or a profile chooses."""
    import yaml

    named = [word for flag, word in itertools.pairwise(passed) if flag == "--profile"]
    profiles = [*(named or [os.environ.get("SNAKEMAKE_PROFILE", "")]), "profiles/default"]
    for file in filter(None, (_profile_file(name) for name in profiles if name)):
        with suppress(OSError, ValueError, TypeError, yaml.YAMLError):  # Snakemake will say why
            if {"cores", "jobs"} & set(yaml.safe_load(file.read_text())):
                return []
    return [] if any(map(_CHOOSES_CORES.fullmatch, passed)) else ["--cores", "all"]
