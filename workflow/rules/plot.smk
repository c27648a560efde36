rule plot:
    localrule: True
    input:
        # A figure depends only on its own points. But below a job that runs, Snakemake looks at
        # no dates, so stale figures must follow the summary.
        (str if flow.plan.is_stale("plot") else ancient)(campaign.path("summary.parquet")),
        tables({name: None for figure in flow.plan.figures for name in figure.points if name in campaign.runs}),
        lambda wildcards: flow.marker("plot", ancient),
    output:
        [campaign.figure(figure.name, "pdf") for figure in flow.plan.figures],
        [
            report(
                campaign.figure(figure.name, "png"),
                caption=f"../report/{figure.kind}.rst",
                category=figure.category,
                labels={"figure": figure.name},
            )
            for figure in flow.plan.figures
        ],
    log:
        campaign.log("plot"),
    threads: min(len(flow.plan.figures), 8)
    run:
        dispatch.stage(flow, "plot", threads)
