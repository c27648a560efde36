SUMMARIES = {"answers.csv": "in short", "summary.csv": "to download", "cache/summary.html": "to read"}


def in_the_report(path):
    for name, use in SUMMARIES.items():
        if path == campaign.path(name):
            return report(path, caption="../report/summary.rst", category="Summary", labels={"summary": use})
    return path


rule fit:
    localrule: True
    input:
        tables(campaign.runs),
        lambda wildcards: flow.marker("fit", ancient),
    output:
        campaign.outputs("fit"),
    log:
        campaign.log("fit"),
    threads: 4
    run:
        dispatch.stage(flow, "fit", threads)


rule solve:
    localrule: True
    input:
        lambda wildcards: flow.marker("solve", ancient),
    output:
        campaign.outputs("solve"),
    log:
        campaign.log("solve"),
    priority: forecast.AFTER_COMPILING
    run:
        dispatch.stage(flow, "solve", threads)


rule aggregate:
    localrule: True
    input:
        campaign.outputs("fit"),
        campaign.outputs("solve"),
        lambda wildcards: flow.marker("aggregate", ancient),
    output:
        [in_the_report(path) for path in campaign.outputs("aggregate")],
    log:
        campaign.log("aggregate"),
    run:
        dispatch.stage(flow, "aggregate", threads)
