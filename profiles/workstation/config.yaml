# A machine that others use too: poreleak run --profile profiles/workstation
cores: all # or a number, to leave some free
resources:
  mem_mb: 16000 # for all jobs together; each is counted as about 1000
retries: 1
