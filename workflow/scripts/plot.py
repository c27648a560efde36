from poreleak.campaign import stages

stages.execute(stages.plot, snakemake)
