"""A unit cube that empties through a square neck, with values found by matching modes."""

from typing import NamedTuple

import numpy as np

from tests import solids

STARTS = {"anywhere": None, "head": "z > 0", "roof": "0,0,1"}


class Neck(NamedTuple):
    width: float
    length: float
    start: str
    mean_time: float
    laplace: dict

    def __str__(self):
        return f"{self.width} by {self.length}, from {self.start}"

    def organelle(self, folder, cuts=2, **more):
        def is_end(corners):
            return (
                np.all(corners[:, 2] == -self.length)
                and abs(corners[:, :2]).max() < 0.51 * self.width
            )

        mesh = solids.head_and_neck(self.width, self.length, cuts)
        return solids.with_exits(
            folder, mesh, {"end": is_end}, exit="end", start=STARTS[self.start], **more
        )


NECKS = [
    Neck(0.2, 0.0, "anywhere", 1.88886, {0.53: 0.501907, 5.3: 0.0967499, 16.0: 0.0372653}),
    Neck(0.2, 0.0, "head", 1.88886, {0.53: 0.501907, 5.3: 0.0967499, 16.0: 0.0372653}),
    Neck(0.2, 0.0, "roof", 2.05325, {0.49: 0.481645, 4.9: 0.0514072, 15.0: 0.00673913}),
    Neck(0.2, 0.2, "anywhere", 6.98788, {0.14: 0.506527, 1.4: 0.0961748, 4.3: 0.0359724}),
    Neck(0.2, 0.2, "head", 7.02367, {0.14: 0.504002, 1.4: 0.0915964, 4.3: 0.0311922}),
    Neck(0.2, 0.2, "roof", 7.18803, {0.14: 0.492592, 1.4: 0.0735253, 4.2: 0.0173582}),
    Neck(0.1, 0.1, "anywhere", 14.2807, {0.07: 0.500247, 0.7: 0.0914602, 2.1: 0.0328479}),
    Neck(0.1, 0.1, "head", 14.29, {0.07: 0.499922, 0.7: 0.0908711, 2.1: 0.0322231}),
    Neck(0.1, 0.1, "roof", 14.4542, {0.069: 0.49786, 0.69: 0.0824203, 2.1: 0.0233425}),
    Neck(0.2, 1.0, "anywhere", 26.9394, {0.037: 0.504237, 0.37: 0.102188, 1.1: 0.0444864}),
    Neck(0.2, 1.0, "head", 27.5037, {0.036: 0.500787, 0.36: 0.086315, 1.1: 0.0263844}),
    Neck(0.2, 1.0, "roof", 27.668, {0.036: 0.497837, 0.36: 0.0814151, 1.1: 0.0221641}),
]
