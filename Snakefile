"""A campaign: config -> one simulation a point -> fits -> summary -> figures."""

from poreleak.campaign import recovery, startup

campaign = startup.open_campaign(workflow)


report: "workflow/report/campaign.rst"


include: "workflow/rules/simulate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/plot.smk"


rule all:
    default_target: True
    localrule: True
    input:
        rules.aggregate.output,
        rules.plot.output,


onsuccess:
    recovery.tidy(campaign.results)


onerror:
    recovery.restore_spares(campaign.results, campaign.runs)
