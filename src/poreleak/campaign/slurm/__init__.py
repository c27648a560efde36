"""Where a campaign meets Slurm: submitting jobs, following them, and saying what became of them."""
