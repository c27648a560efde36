from types import SimpleNamespace

import pytest

from poreleak.campaign.scheduler import startup
from poreleak.cli import snakemake_line


@pytest.mark.parametrize(
    ("line", "is_remote", "is_kept"),
    [("", False, False), ("", True, True), ("--max-jobs-per-timespan 5/1m", False, True)],
)
def test_only_snakemakes_own_limit_is_lifted_and_only_here(line, is_remote, is_kept):
    settings = snakemake_line.settings_of(line.split())
    assert settings.max_jobs_per_timespan, "Snakemake has no limit by default, so drop the patch"
    workflow = SimpleNamespace(scheduling_settings=settings, non_local_exec=is_remote)
    startup._lift_the_rate_limit(workflow)
    assert bool(settings.max_jobs_per_timespan) == is_kept
