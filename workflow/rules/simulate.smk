import json
import sys

from poreleak.campaign import needs


def run_of(wildcards):
    return startup.run_asked_for(campaign, wildcards.point)


resource_scopes:
    turn="local",


rule simulate:
    output:
        campaign.table("{point}"),
    log:
        campaign.log("{point}"),
    wildcard_constraints:
        point="[^/]+",
    group:
        lambda wildcards: needs.group(run_of(wildcards))
    threads: lambda wildcards, attempt: needs.threads(run_of(wildcards), attempt)
    resources:
        runtime=lambda wildcards, threads, attempt: needs.minutes(run_of(wildcards), threads, attempt),
        mem_mb=lambda wildcards, attempt: needs.megabytes(run_of(wildcards), attempt),
        turn=1,  # the Slurm profile allows one an allocation, so a group's members run in turn
    params:
        # Everything that decides the result, so that Snakemake reruns a point when it changes.
        run=lambda wildcards: json.dumps(run_of(wildcards).parameters()),
        # Snakemake does not track a parameter that takes `output`: a new environment reruns nothing.
        python=lambda wildcards, output: sys.executable,
    shell:
        "{params.python:q} -P -m poreleak.campaign.job {params.run:q} {output:q} {log:q} {threads}"
