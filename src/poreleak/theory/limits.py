"""The solver's limits, apart from the solver so that a config is checked without loading it."""

ACCURACY = 1e-4
MOST_PORES = 2000
REVISION = 1  # raise it when a fix changes the results: campaigns then solve again
