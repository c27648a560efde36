"""A campaign's work done in this process, with no Snakemake."""

from pathlib import Path

from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder.plan import STAGES, Plan
from poreleak.campaign.jobs import simulating, stages
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.simulation.engine import Engine


def simulate_to(table, run, threads=1):
    simulating.simulate_to(Path(table), Engine(run), threads, print)


def carry_out(config, stages_wanted=(*STAGES, "plot")):
    campaign = Campaign(config)
    plan = Plan(campaign, Invocation())
    for name, run in plan.to_simulate().items():
        simulate_to(campaign.table(name), run)
    for stage in stages_wanted:
        stages.execute(stage, plan, 1)
    return plan
