"""Whole campaigns on two cores, in units of B."""

import json
import os
import shutil
import tempfile
from pathlib import Path

from benchmarks.report import at_most, row, table
from benchmarks.timing import python, wall_time, yardstick

FURTHER_POINTS = 200


def main():
    table("Campaigns", "for", "seconds", "B", "in B", "must", "aim")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = os.environ | {"XDG_CACHE_HOME": str(folder / "cache")}

        def seconds(*arguments):
            shutil.rmtree(folder / "results", ignore_errors=True)
            command = "-m", "poreleak", "run", *arguments, "--cores", 2
            return wall_time(python(*command, cwd=folder, env=environment))

        def tubules(count):
            rho = {"from": 0.01, "to": 0.3, "points": count, "scale": "log"}
            grid = {"geometry": "cylinder", "rho": rho, "r_hat": 0.01}
            (folder / "grid.yaml").write_text(json.dumps({"particles": 10**4, "grid": grid}))
            return seconds("grid.yaml")

        for case, measure, must, aim in (
            ("the default campaign, on an empty cache", seconds, 40, 25),
            ("the default campaign, kernels cached", seconds, 22, 12),
            (
                "each further point of 10⁴ particles",
                lambda: (tubules(20 + FURTHER_POINTS) - tubules(20)) / FURTHER_POINTS,
                0.02,
                0.02,
            ),
        ):
            taken, unit = measure(), yardstick()
            row(case, taken, unit, taken / unit, at_most(case, taken / unit, must), aim)
