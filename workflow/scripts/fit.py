from poreleak.campaign import stages

stages.execute(stages.fit, snakemake)
