"""`poreleak run`."""

import os
import runpy
import sys
from argparse import Namespace
from pathlib import Path

import click

from poreleak.campaign.scheduler.invocation import invocation_of
from poreleak.cli import snakemake_line
from poreleak.support import bundle_path, files, garbage

# As in profiles/default, which a folder's own profile of that name would hide.
_ALWAYS = ("--nolock", "--ignore-incomplete", "--rerun-incomplete", "--force-use-threads")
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
    garbage.collect_seldom()
    from poreleak.campaign.scheduler import startup
    from poreleak.cli.watcher import Watcher

    if home := files.cache_home():  # Snakemake and matplotlib need one even if ~ is read-only
        os.environ["XDG_CACHE_HOME"] = str(home if home.name != "poreleak" else home.parent)
    configs, passed = snakemake_line.sorted_out([word for word in arguments if word not in _OURS])
    snakemake_line.find_profile_of_the_environment(passed)
    words = ["--workflow-profile", str(snakemake_line.workflow_profile()), *_ALWAYS]
    words += ["--snakefile", str(bundle_path.folder() / "Snakefile"), *passed]
    settings = snakemake_line.settings_of(words)
    has_cores = settings is not None and (settings.cores or settings.jobs)
    sys.argv = ["snakemake", *([] if has_cores else ["--cores", "all"]), *words]
    with Watcher(shows_log=bool({"--show-log", "--verbose"} & set(arguments))) as watcher:
        startup.launcher = startup.Launcher(_found(configs, settings), watcher.begin)
        runpy.run_module("snakemake", run_name="__main__")


def _found(configs: list[str], settings: Namespace | None) -> list[Path]:
    """The configs' paths. With --directory, a config may be there or here."""
    from poreleak.campaign.config import config_file

    if settings is None or (folder := settings.directory) is None:
        return list(map(Path, configs))
    if not (configs or invocation_of(settings).tables or config_file.lying_in(Path(folder))):
        return [path.absolute() for path in config_file.lying_in(Path())[:1]]
    here_or_there = (Path(name) if Path(name).exists() else Path(folder, name) for name in configs)
    return [path.absolute() for path in here_or_there]
