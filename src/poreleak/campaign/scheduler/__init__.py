"""Where a campaign meets Snakemake and Slurm."""
