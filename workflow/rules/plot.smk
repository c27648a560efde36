rule plot:
    localrule: True
    input:
        campaign.path("summary.parquet"),
        rules.fit.output,
        rules.solve.output,
    output:
        [campaign.path("figures", f"{figure.name}.pdf") for figure in campaign.figures],
        [
            report(
                campaign.path("figures", f"{figure.name}.png"),
                caption=f"../report/{figure.kind}.rst",
                category=figure.category,
                labels={"figure": figure.name},
            )
            for figure in campaign.figures
        ],
    log:
        campaign.log("plot"),
    script:
        "../scripts/plot.py"
