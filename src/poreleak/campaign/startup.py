"""What the Snakefile does before any job starts."""

import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any

from poreleak import files
from poreleak.analysis import tables
from poreleak.campaign import config_file, locks, recovery
from poreleak.campaign.campaign import ORIGIN, Campaign
from poreleak.console import reporting
from poreleak.errors import PoreleakWarning, UserError, warn


def open_campaign(workflow: Any) -> Campaign:
    """Read and check the config, or exit with the reason. `workflow` is Snakemake's own object."""
    with reporting():
        if not workflow.is_main_process:  # a cluster job: the warnings have been given
            warnings.simplefilter("ignore", PoreleakWarning)
        campaign = _read(workflow)
        if workflow.is_main_process:
            for message in campaign.warnings():
                warn(message)
            wanted = _wanted(workflow, campaign)
            if not workflow.output_settings.dryrun:
                _prepare_folders(campaign)
            if workflow.dag_settings:
                workflow.dag_settings.forcerun = {
                    *workflow.dag_settings.forcerun,
                    *_stale(campaign, wanted),
                }
    return campaign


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


def _wanted(workflow: Any, campaign: Campaign) -> list[str]:
    """The points that the targets need. One that cannot exist is an error."""
    targets = [Path(target) for target in getattr(workflow.dag_settings, "targets", ())]
    folder = Path(campaign.table("")).parent.absolute()
    named = [t.stem for t in targets if t.suffix == ".parquet" and t.parent.absolute() == folder]
    for name in named:
        if name not in campaign.runs and (caution := campaign.run(name).caution()):
            warn(caution)
    return named if named and len(named) == len(targets) else [*named, *campaign.runs]


def _prepare_folders(campaign: Campaign) -> None:
    files.check_writable(Path(".snakemake").absolute())
    files.check_writable(campaign.results)
    for name in ("escape_times", "logs", "figures", "cache"):
        if (campaign.results / name).exists():
            files.check_writable(campaign.results / name)
    with files.explaining(locks.RECORDS), locks.claim("--unlock" in sys.argv) as alone:
        if not alone:
            return
        recovery.tidy(campaign.results)
        for output, key in recovery.unconfirmed_outputs().items():
            try:
                run = campaign.run(Path(output).stem)
            except UserError:  # not a table
                continue
            if recovery.is_finished(Path(output), run):
                recovery.confirm(key)


def _stale(campaign: Campaign, names: list[str]) -> list[str]:
    """Tables made with other settings. Snakemake misses them in a folder copied from elsewhere."""
    stale = []
    for name in names:
        table = campaign.table(name)
        try:
            if Path(table).exists() and tables.mismatch(Path(table), campaign.run(name)):
                stale.append(table)
        except tables.BadTable as error:
            warn(f"{error}. To make it again: {campaign.remake_command(name)}")
    return stale
