rule fit:
    localrule: True
    input:
        [campaign.table(name) for name in campaign.runs],
    output:
        fits=campaign.path("cache", "fits.json"),
        shares=[campaign.path("pores", f"{name}.csv") for name in campaign.measured],
    log:
        campaign.log("fit"),
    threads: 4
    script:
        "../scripts/fit.py"


rule solve:
    localrule: True
    output:
        campaign.path("cache", "exact.json"),
    log:
        campaign.log("solve"),
    params:
        points=campaign.fingerprint("exact_pore_limit", points_only=True),
    script:
        "../scripts/solve.py"


rule aggregate:
    localrule: True
    input:
        rules.fit.output.fits,
        rules.solve.output,
    output:
        campaign.path("summary.parquet"),
        campaign.path("skipped.csv"),
        report(
            campaign.path("summary.csv"),
            caption="../report/summary.rst",
            category="Summary",
            labels={"summary": "to download"},
        ),
        report(
            campaign.path("cache", "summary.html"),
            caption="../report/summary.rst",
            category="Summary",
            labels={"summary": "to read"},
        ),
    log:
        campaign.log("aggregate"),
    params:
        points=campaign.fingerprint("radius", "diffusivity"),
        skipped=campaign.skipped,
    script:
        "../scripts/aggregate.py"
