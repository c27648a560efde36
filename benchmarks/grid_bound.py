"""Whether the grid's error bound holds, on questions that it was not fitted to.

`python -m benchmarks.grid_bound SEED [FAMILY ...]` draws others. Fit nothing to the usual seed.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

from benchmarks import grid_questions, report
from benchmarks.report import at_least, at_most, row, table
from poreleak.parameters import keys
from poreleak.theory.grid import refining

HELD_OUT_SEED = 1000
EACH = 4  # questions of each family
TRUSTED_SHARE = 0.9


def main(seed=HELD_OUT_SEED, names=()):
    columns = "nodes", "miss (%)", "bound (%)", "judge's error (%)", "miss, less that, over bound"
    table("The grid's bound", "family", *columns)
    trusted = []
    for number, family in enumerate(grid_questions.FAMILIES):
        if family.__name__ in names or not names:
            generators = (np.random.default_rng([seed, number, turn]) for turn in range(EACH))
            trusted += [_is_trusted(family, random) for random in generators]
    table("In all", "questions", "trusted", "must")
    row(len(trusted), sum(trusted), at_least("the share trusted", np.mean(trusted), TRUSTED_SHARE))


def _is_trusted(family, random):
    """Draws a question, and prints how it went."""
    name = family.__name__.replace("_", " ")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        organelle, judge = grid_questions.drawn(family, random, Path(folder))
        solution = refining.solve(organelle.point, 1.0, keys.default("grid_tolerance"))
        if doubt := solution.doubt or solution.doubt_of_the_curve:
            row(name, solution.nodes, "", "", "", f"not trusted: {doubt}")
            return False
        verdict = judge(solution.error)
    miss = solution.mean_time * organelle.seconds / verdict.seconds - 1
    ratio = max(abs(miss) - verdict.error, 0) / solution.error
    percents = f"{100 * miss:+.2f}", f"{100 * solution.error:.2f}", f"{100 * verdict.error:.2f}"
    row(name, solution.nodes, *percents, f"{ratio:.2f} {at_most(name, ratio, 1)}")
    return True


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
    report.finish()
