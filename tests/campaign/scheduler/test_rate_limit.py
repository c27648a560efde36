from types import SimpleNamespace

import pytest
from snakemake.settings.types import SchedulingSettings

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


@pytest.mark.parametrize(
    ("given", "cores", "is_remote", "weighed"),
    [(None, 2, False, 48), (None, 128, False, 256), (7, 2, False, 7), (None, 2, True, None)],
)
def test_enough_jobs_are_weighed_to_fill_every_core(given, cores, is_remote, weighed):
    settings = SchedulingSettings(subsample=given)
    workflow = SimpleNamespace(scheduling_settings=settings, non_local_exec=is_remote)
    workflow.resource_settings = SimpleNamespace(cores=cores)
    startup._weigh_few_jobs_at_a_time(workflow)
    assert settings.subsample == weighed
