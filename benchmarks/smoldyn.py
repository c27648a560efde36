"""Runs Smoldyn, which has a Python of its own, until every molecule has left."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

PYTHON = Path(__file__).parents[1] / ".venv-smoldyn/bin/python"
MODEL = """\
dim 3
random_seed 1
species A
difc A 1
time_start 0
time_stop {end}
time_step {dt}
{geometry}
{molecules}
output_files counts.txt
cmd N {every} molcount counts.txt
cmd N {every} ifno A stop
end_file
"""
RUN = """
import time, smoldyn
simulation = smoldyn.Simulation.fromFile("model.txt", "qt")
start = time.process_time()
simulation.runSim()
open("seconds.txt", "w").write(str(time.process_time() - start))
"""


def escape_times(geometry, starts, dt, expected):
    """The times, each to the middle of a short interval, and the CPU seconds that they took."""
    model = MODEL.format(
        geometry=geometry,
        dt=dt,
        end=40 * expected,
        every=max(1, round(expected / dt / 200)),
        molecules="\n".join(f"mol 1 A {x:.9f} {y:.9f} {z:.9f}" for x, y, z in starts),
    )
    with tempfile.TemporaryDirectory() as name:
        Path(name, "model.txt").write_text(model)
        subprocess.run([PYTHON, "-c", RUN], cwd=name, check=True, capture_output=True, input=b"")
        moments, inside = np.loadtxt(Path(name, "counts.txt")).T
        seconds = float(Path(name, "seconds.txt").read_text())
    assert inside[-1] == 0, "some molecules leaked through the wall"
    moments, inside = np.append(0, moments), np.append(len(starts), inside)
    return np.repeat((moments[1:] + moments[:-1]) / 2, -np.diff(inside).astype(int)), seconds
