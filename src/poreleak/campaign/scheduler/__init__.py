"""Where a campaign meets Snakemake."""
