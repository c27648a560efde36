from poreleak.campaign import stages

stages.execute(stages.aggregate, snakemake)
