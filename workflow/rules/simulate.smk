def run_of(wildcards):
    return flow.run(wildcards.point)


resource_scopes:
    turn="local",


rule simulate:
    input:
        lambda wildcards: flow.marker(wildcards.point, ancient),
    output:
        campaign.table("{point}"),
    log:
        campaign.log("{point}"),
    wildcard_constraints:
        point="[^/]+",
    priority: lambda wildcards: flow.priority(wildcards.point)
    group:
        lambda wildcards: forecast.group(run_of(wildcards))
    threads: lambda wildcards, attempt: forecast.threads(run_of(wildcards), attempt)
    resources:
        runtime=lambda wildcards, threads, attempt: forecast.minutes(run_of(wildcards), threads, attempt),
        mem_mb=lambda wildcards, attempt: forecast.megabytes(run_of(wildcards), attempt),
        turn=1,  # the Slurm profile allows one an allocation, so a group's members run in turn
    run:
        dispatch.simulate(flow, wildcards.point, output[0], threads)
