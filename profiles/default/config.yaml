# Snakemake applies this to every run, on top of any other profile.
scheduler: greedy # the default one is slow with thousands of jobs
keep-going: true # one failing point does not stop the others
force-use-threads: true # a short job needs no process; a long one starts its own

# The results folder says what is stale or whole, and holds the lock.
rerun-triggers: mtime
ignore-incomplete: true
rerun-incomplete: true # for --report and --summary, which cannot ignore
nolock: true
