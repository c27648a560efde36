from poreleak.campaign import stages

stages.execute(stages.solve, snakemake)
