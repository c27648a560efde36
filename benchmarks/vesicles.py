"""What a population costs: forward beside its mean vesicle, and back in B."""

import functools
import warnings

import poreleak
from benchmarks.report import at_most, row, table
from benchmarks.timing import best_of, python, yardstick

LIPOSOME = {"geometry": "liposome", "radius": "100nm", "diffusivity": "500um^2/s"}
CHANNEL = {"pore_permeability": "2e-16cm^3/s"}
CROWDED = {"pore_radius": "0.5nm", "channel_length": "5nm", "outside": "bath"}
MANY = {"occupancy": "poisson", "radius_spread": 0.3, "open_time": "10s"}
GATED = {"open_probability": 0.5}
MOST_OVER_THE_MEAN, MOST_B = 1.2, 3
FORWARD = {
    "2 gated channels": CHANNEL | GATED | {"pore_count": 2},
    "200 gated pores": CROWDED | GATED | {"pore_count": 200},
}
BACK = {
    "the formation rate, from a share": CHANNEL
    | {"released": "62%", "at": "10min", "solve_for": "formation_rate"},
    "the mean count, from a half-life": CHANNEL | GATED | MANY | {"half_life": "20s"},
    "the spread, from a half-life": CHANNEL
    | {"pore_count": 2, "half_life": "13s", "solve_for": "radius_spread"},
    "the radius of 200 pores, from a half-life": CROWDED
    | GATED
    | MANY
    | {"pore_count": 200, "pore_radius": None, "half_life": "1ms", "solve_for": "pore_radius"},
}


def command(given):
    """An action that asks about the liposome in a process of its own."""
    given = {key: value for key, value in (LIPOSOME | given).items() if value is not None}
    options = (f"--{key.replace('_', '-')}={value}" for key, value in given.items())
    return python("-m", "poreleak", "estimate", *options)


def in_python(given):
    return functools.partial(poreleak.estimate, **LIPOSOME | given)


def main():
    warnings.simplefilter("ignore", poreleak.PoreleakWarning)
    table("A population, forward", "for", "as", "seconds", "over its mean vesicle", "must")
    for name, given in FORWARD.items():
        for how, action in (("a command", command), ("a call", in_python)):
            one, many = best_of(5, action(given), action(given | MANY))
            must = at_most(f"{name}, as {how}", many / one, MOST_OVER_THE_MEAN)
            row(name, how, many, many / one, must)
    b = yardstick()
    table("A population, back", "for", "seconds", "in B", "must")
    for name, given in BACK.items():
        (seconds,) = best_of(3, command(given))
        row(name, seconds, seconds / b, at_most(name, seconds / b, MOST_B))
