"""What Snakemake is asked to do, from its own parsed settings, with any profile's among them."""

import os
import traceback
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from poreleak.errors import UserError

# Snakemake's names for the settings with which it runs no job.
_LOOKING = """
    dryrun lint print_compilation containerize generate_unit_tests archive summary detailed_summary
    dag d3dag rulegraph filegraph list_rules list_target_rules list_changes list_input_changes
    list_params_changes list_untracked list_conda_envs delete_all_output delete_temp_output
    cleanup_metadata cleanup_shadow conda_cleanup_envs conda_create_envs_only
    container_cleanup_images
""".split()  # noqa: SIM905


@dataclass(frozen=True)
class Invocation:
    """The little that a campaign needs to know of Snakemake's many settings."""

    only_looks: bool = False  # it runs no job, as with --dry-run or --report
    forces: bool = False
    deletes: bool = False  # with --delete-all-output
    unlocks: bool = False
    tables: tuple[Path, ...] = ()  # the tables of escape times among its targets

    @property
    def results(self) -> str | None:
        """The folder that the targeted tables are in."""
        folders = sorted({str(table.parents[1]) for table in self.tables})
        if len(folders) > 1:
            raise UserError(f"name tables of one results folder at a time, not of {folders}")
        return folders[0] if folders else None


def invocation_of(settings: Namespace) -> Invocation:
    """Read what is asked from Snakemake's parsed settings."""
    only_reports = (settings.report or settings.reporter) and not settings.report_after_run
    is_dry = settings.executor == "dryrun"
    paths = (Path(os.path.normpath(target)) for target in settings.targets)
    return Invocation(
        only_looks=bool(only_reports) or is_dry or any(getattr(settings, n) for n in _LOOKING),
        forces=bool(settings.force or settings.forceall or settings.forcerun),
        deletes=settings.delete_all_output,
        unlocks=settings.unlock,
        tables=tuple(sorted(path for path in paths if path.match("escape_times/*.parquet"))),
    )


def running_settings() -> Namespace | None:
    """The settings of the Snakemake that is reading our Snakefile, or None if its API started it.

    The workflow is told its targets and mode only afterwards. Parsing the command line again would
    not do: by now --directory has moved us away from the profiles that it names.
    """
    from snakemake import cli

    for frame, _ in traceback.walk_stack(None):
        if frame.f_code is cli.args_to_api.__code__:
            return frame.f_locals["args"]
    return None
