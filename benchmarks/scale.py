"""Many particles, and many points."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.jobs import job
from benchmarks.report import at_most, row, table
from benchmarks.timing import best_of, python
from poreleak.geometry.round.shapes import SHAPES

FIT = """
import sys, pathlib
from poreleak.analysis import rates, tables
rates.Tally(tables.read_chunks(pathlib.Path(sys.argv[1]))).fit()
"""


def main():
    with tempfile.TemporaryDirectory() as name:
        particles(Path(name))
        points(Path(name))


def seconds_and_megabytes(*arguments):
    start = time.perf_counter()
    # By way of a small process, or Linux would count the memory of this process too.
    report = "import resource as r; print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    launcher = f"import subprocess, sys; subprocess.run(sys.argv[1:], check=True); {report}"
    peak = subprocess.check_output(
        [sys.executable, "-c", launcher, sys.executable, *map(str, arguments)]
    )
    return time.perf_counter() - start, int(peak.split()[-1]) / (
        1e6 if os.uname().sysname == "Darwin" else 1e3
    )


def particles(folder):
    table("Streaming", "stage", "10⁷: s", "10⁸: s", "ratio", "must", "10⁸: MB", "must")
    stored, results = folder / "escape_times/table.parquet", {"simulate": [], "fit": []}
    python(*job(folder))()  # so that nothing is compiled below
    for count in (10**7, 10**8):
        results["simulate"].append(
            seconds_and_megabytes(*job(folder, rho=0.3, r_hat=0.1, particles=count))
        )
        results["fit"].append(seconds_and_megabytes("-c", FIT, stored))
    for stage, ((few, _), (many, peak)) in results.items():
        time_target, memory_target = (
            at_most(stage, many / few, 11),
            at_most(f"{stage} memory", peak, 500),
        )
        row(stage, few, many, many / few, time_target, peak, memory_target)


def points(folder):
    table("A dry run", "points", "seconds", "must")
    for radii in (10, 30):
        axes = {"rho": (0.01, 0.3, 100), "r_hat": (0.01, 0.05, radii)}
        grid = {
            key: dict(zip(("from", "to", "points"), axis, strict=True))
            for key, axis in axes.items()
        }
        (folder / f"{radii}.yaml").write_text(
            json.dumps({"grid": grid | {"geometry": list(SHAPES)}})
        )
    small, large = best_of(
        2, *(python("-m", "poreleak", "run", f"{n}.yaml", "-n", cwd=folder) for n in (10, 30))
    )
    row(3000, small, at_most("dry run", small, 10))
    row(9000, large, f"{large / small:.2f} times that, {at_most('growth', large / small, 3)}")
