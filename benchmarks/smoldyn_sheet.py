"""The sheet in Smoldyn: one periodic cell, with an absorbing disk on each wall."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

PYTHON = Path(__file__).parents[1] / ".venv-smoldyn/bin/python"

# Where panels coincide, the surface defined last acts, so the pores come after the wall.
# The box size is about the fastest among 0.05 to 5.
MODEL = """\
dim 3
random_seed 1
species A
difc A 1
boundaries x {low} {high}
boundaries y {low} {high}
boundaries z -1.5 1.5
boxsize 0.3
time_start 0
time_stop {end}
time_step {dt}
start_surface sides
action A both jump
panel rect +0 -{half} {low} -1.5 {wide} 3 left
panel rect -0 {half} {low} -1.5 {wide} 3 right
panel rect +1 {low} -{half} -1.5 {wide} 3 near
panel rect -1 {low} {half} -1.5 {wide} 3 far
jump left front <-> right front
jump near front <-> far front
end_surface
start_surface wall
action A both reflect
panel rect +2 {low} {low} -1 {wide} {wide}
panel rect -2 {low} {low} 1 {wide} {wide}
end_surface
start_surface pores
action A both absorb
panel disk 0 0 -1 {r} 0 0 1 20
panel disk 0 0 1 {r} 0 0 -1 20
end_surface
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


def escape_times(point, particles, dt, expected):
    """The times, each to the middle of a short interval, and the CPU seconds that they took."""
    half = point.pores.sites.du / 2
    starts = np.random.default_rng(1).uniform(-1, 1, (particles, 3)) * [half, half, 1]
    model = MODEL.format(
        half=half,
        low=-1.5 * half,
        high=1.5 * half,
        wide=3 * half,
        r=point.r_hat,
        dt=dt,
        end=40 * expected,
        every=max(1, round(expected / dt / 200)),
        molecules="\n".join(f"mol 1 A {x:.9f} {y:.9f} {z:.9f}" for x, y, z in starts),
    )
    return simulated(model, particles)


def simulated(model, particles):
    with tempfile.TemporaryDirectory() as name:
        Path(name, "model.txt").write_text(model)
        subprocess.run([PYTHON, "-c", RUN], cwd=name, check=True, capture_output=True, input=b"")
        moments, inside = np.loadtxt(Path(name, "counts.txt")).T
        seconds = float(Path(name, "seconds.txt").read_text())
    assert inside[-1] == 0, "some molecules leaked out of the cell"
    moments, inside = np.append(0, moments), np.append(particles, inside)
    return np.repeat((moments[1:] + moments[:-1]) / 2, -np.diff(inside).astype(int)), seconds
