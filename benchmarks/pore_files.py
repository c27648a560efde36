"""Reading and checking a large file of pores."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.report import at_most, row, table
from benchmarks.scale import seconds_and_megabytes
from benchmarks.timing import yardstick
from poreleak.geometry.round.spiral import Spiral

READ = "import poreleak, sys; poreleak.Organelle('sphere', pores=sys.argv[1], r_hat=1e-4)"


def main():
    table("A file of pores, in a new process", "pores", "seconds", "in B", "MB", "must")
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pores.csv")
        for count in (250_000, 10**6):
            points = np.random.default_rng(1).permutation(Spiral(count).centres()) * 5000
            np.savetxt(path, points, "%.3f", ",", header="x [nm],y [nm],z [nm]", comments="")
            seconds, megabytes = seconds_and_megabytes("-c", READ, path)
            ratio = seconds / yardstick()
            row(f"{count:,}", seconds, ratio, megabytes, at_most("a file of pores", ratio, 10))
            costs.append((seconds, megabytes))
    time, memory = np.divide(costs[1], costs[0])
    row("growth", time, "", memory, at_most("growth with the file", max(time, memory), 4))
