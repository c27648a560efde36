"""A campaign: config -> one simulation a point -> fits -> summary -> figures."""

from poreleak.analysis import forecast
from poreleak.campaign.jobs import dispatch
from poreleak.campaign.scheduler import startup

flow = startup.Flow(workflow, config, workflow.snakefile)
campaign = flow.campaign


def tables(names):
    return [campaign.table(name) for name in names]


report: "workflow/report/campaign.rst"


include: "workflow/rules/simulate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/plot.smk"


rule all:
    default_target: True
    localrule: True
    input:
        tables(campaign.runs),
        campaign.outputs("fit"),
        campaign.outputs("aggregate"),
        [campaign.figure(figure.name, kind) for figure in campaign.figures for kind in ("png", "pdf")],
