# poreleak run --profile profiles/slurm
default-resources:
  # Fill in these two. Left empty, the cluster's defaults are used.
  slurm_account: ""
  slurm_partition: ""

executor: slurm
jobs: 100 # in the queue at once
cores: 16 # for one job at most; lower it if your nodes have fewer
local-cores: 2 # for fitting, solving and plotting, on the machine that submits
retries: 2 # each asks for more time, memory and threads
latency-wait: 60 # seconds for a new file to show on a network file system

# Short points share an allocation, and take turns on its one core.
group-components:
  short: 25
resources:
  turn: 1

# sacct can miss a cancelled job. One that squeue has forgotten is judged by its tables.
slurm-status-command: squeue
slurm-pass-command-as-script: true # so that no shell expands a folder's name
slurm-init-seconds-before-status-checks: 10
