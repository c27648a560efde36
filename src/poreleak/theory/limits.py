"""The solver's limits, apart from the solver so that a config is checked without loading it."""

ACCURACY = 1e-4
INTERPOLATED_ACCURACY = 1e-3  # of a half-life, where the curve is solved at only three rates
MOST_PORES = 2000
REVISION = 2  # raise it when a fix changes the results: campaigns then solve again

# The solver on a grid. Its budget is of nodes, so that every machine gives the same answer.
FEWEST_NODES, MOST_NODES = 900, 450_000
USUAL_NODES = 150_000  # past this it stops once within twice the tolerance
TRUSTED_ERROR = 0.03
