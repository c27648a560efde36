"""How long a user waits for short things."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.report import at_most, label, row, table
from benchmarks.timing import best_of, python, wall_time
from poreleak import Point
from poreleak.geometry.round.shapes import SHAPES
from poreleak.theory import exact

BARE = """
import numba, pyarrow

@numba.njit(cache=True)
def twice(x):
    return 2 * x

twice(1.0)
"""
ESTIMATE = (
    "estimate --geometry cylinder --radius 50nm --pore-radius 0.5nm --channel-length 4nm "
    "--diffusivity 100um^2/s --length 250nm --concentration 0.5mM --flux 1e6/s"
)


def job(folder, **given):
    given = {"geometry": "cylinder", "rho": 0.01, "r_hat": 0.01, "particles": 10**4} | given
    files = folder / "escape_times/table.parquet", folder / "log"
    return "-m", "poreleak.campaign.jobs.simulating", json.dumps(given), *files, 1


def main():
    table("Waiting", "for", "seconds", "must")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bare.py").write_text(BARE)
        warm, bare = best_of(15, python(*job(folder)), python(folder / "bare.py"))
        ratio = f"{warm / bare:.2f} times a bare process, {at_most('warm job', warm / bare, 1.2)}"
        row("a warm job of 10⁴ particles", warm, ratio)
        for geometry in SHAPES:
            cold = os.environ | {"XDG_CACHE_HOME": str(folder / geometry)}
            _timed(
                f"a first job on the {geometry}",
                python(*job(folder, geometry=geometry), env=cold),
                20,
            )
        _row("Ctrl-C to stop a long job", _interruption(folder), 2)
    _row(
        "`poreleak estimate`, the calcium example",
        *best_of(3, python("-m", "poreleak", *ESTIMATE.split())),
        2,
    )
    for point, target in (
        (Point("sheet", 0.5, 0.1), 0.1),
        (Point("cylinder", 0.5, 0.1), 0.1),
        (Point("sphere", 0.05, 0.02), 3),
        (Point("sphere", 0.5, 0.06325), 3),
        (Point("sphere", 0.05, 0.01), None),
    ):
        pores = f", {point.count} pores" if point.geometry == "sphere" else ""
        _row(
            f"solving the {label(point)}{pores}",
            *best_of(2, lambda p=point: exact.mean_time(p)),
            target,
        )


def _timed(name, action, target):
    _row(name, wall_time(action), target)


def _row(name, seconds, target):
    row(name, seconds, at_most(name, seconds, target) if target else "")


def _interruption(folder):
    command = [sys.executable, *map(str, job(folder, rho=1e-6, ell_hat=10))]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & would hide it
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        time.sleep(4)
        process.send_signal(signal.SIGINT)
        return wall_time(process.wait)
