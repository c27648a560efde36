"""What the Snakefile does before any job starts."""

import functools
import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any

from poreleak import files
from poreleak.analysis import tables
from poreleak.campaign import commands, config_file, locks, recovery
from poreleak.campaign.campaign import ORIGIN, Campaign
from poreleak.console import reporting
from poreleak.errors import PoreleakWarning, UserError, warn
from poreleak.run import Run


def open_campaign(workflow: Any) -> Campaign:
    """Read and check the config, or exit with the reason. `workflow` is Snakemake's own object."""
    commands.mend()
    with reporting():
        if not workflow.is_main_process:  # a cluster job: the warnings have been given
            warnings.simplefilter("ignore", PoreleakWarning)
            return _read(workflow)
        campaign = _read(workflow)
        for message in campaign.warnings():
            warn(message)
        if not workflow.output_settings.dryrun:
            _check_folders(campaign.results)
        with (
            files.explaining(locks.RECORDS.absolute()),
            locks.claim("--unlock" in sys.argv) as alone,
        ):
            if alone:
                recovery.tidy(campaign.results)
                _reconcile(campaign)
        return campaign


@functools.cache
def run_asked_for(campaign: Campaign, name: str) -> Run:
    """The run behind a table's name. One that cannot exist ends Snakemake with the reason."""
    if name in campaign.runs:
        return campaign.runs[name]
    with reporting():
        run = campaign.run(name)
        if caution := run.caution():
            warn(caution)
        return run


def _read(workflow: Any) -> Campaign:
    paths = config_file.real_paths(workflow.config_settings.configfiles)
    overrides = dict(workflow.config_settings.config)
    origin = ["--configfile", *map(os.path.relpath, paths)] if paths else []
    if overrides:
        origin += ["--config", *(f"{key}={_typed(value)}" for key, value in overrides.items())]
    raw = config_file.merged(paths, overrides) | {ORIGIN: origin}
    workflow.config.clear()  # scripts get this, in place of Snakemake's own reading of the files
    workflow.config.update(raw)
    return Campaign(raw)


def _typed(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _check_folders(results: Path) -> None:
    files.check_writable(Path(".snakemake").absolute())
    files.check_writable(results)
    for name in ("escape_times", "logs", "figures", "cache"):
        if (results / name).exists():
            files.check_writable(results / name)


def _reconcile(campaign: Campaign) -> None:
    for table in sorted(campaign.results.glob("escape_times/*.parquet")):
        try:
            recovery.reconcile(table, campaign.run(table.stem))
        except tables.BadTable as error:
            warn(f"{error}. To make it again: {campaign.remake_command(table.stem)}")
        except UserError:
            continue  # its name is not a point's, so it is none of our business
