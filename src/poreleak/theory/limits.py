"""The solver's limits, apart from the solver so that a config is checked without loading it."""

ACCURACY = 1e-4
MOST_PORES = 2000
USUAL_PORE_LIMIT = 500  # where nobody asked for the solver by name
REVISION = 1  # raise it when a fix changes the results: campaigns then solve again
