# Snakemake applies this to every run, on top of any other profile.
scheduler: greedy # the default one is slow with thousands of jobs
keep-going: true # one failing point does not stop the others
rerun-incomplete: true
