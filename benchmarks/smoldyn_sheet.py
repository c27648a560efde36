"""The sheet in Smoldyn: one periodic cell, with an absorbing disk on each wall."""

import numpy as np

from benchmarks import smoldyn

# Where panels coincide, the surface defined last acts, so the pores come after the wall.
# The box size is about the fastest among 0.05 to 5.
MODEL = """\
boundaries x {low} {high}
boundaries y {low} {high}
boundaries z -1.5 1.5
boxsize 0.3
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
"""


def escape_times(point, particles, dt, expected):
    half = point.pores.sites.du / 2
    starts = np.random.default_rng(1).uniform(-1, 1, (particles, 3)) * [half, half, 1]
    model = MODEL.format(
        half=half,
        low=-1.5 * half,
        high=1.5 * half,
        wide=3 * half,
        r=point.r_hat,
    )
    return smoldyn.escape_times(model, starts, dt, expected)
