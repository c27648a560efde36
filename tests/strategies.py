"""Points from the whole allowed range."""

import math

from hypothesis import reject
from hypothesis import strategies as st

from poreleak import Point
from poreleak.errors import UserError


def log_uniform(low, high):
    # From integers, which Hypothesis spreads far more evenly than floats.
    return st.integers(0, 1000).map(lambda n: float(f"{low * (high / low) ** (n / 1000):.4g}"))


@st.composite
def points(draw, geometry, layouts=("lattice",), most_pores=3000):
    options = {"layout": draw(st.sampled_from(layouts))}
    r = draw(log_uniform(1e-4, 0.5))
    if options["layout"] == "clustered":
        gap = r * draw(st.sampled_from([0, 0.01, 1, 5]))
        options |= {"cluster_size": draw(st.integers(1, 20)), "cluster_gap": gap}
    if geometry == "sphere":
        one = math.sin(r / 2) ** 2
        rho = draw(log_uniform(max(one, 1e-8), min(most_pores * one, 0.6)))
    else:
        rho = draw(log_uniform(max(1e-8, r * r / 3e5), 0.785))
    try:
        point = Point(geometry, rho, r, draw(st.just(0) | log_uniform(1e-5, 10)), **options)
        point.pores.check_limits()
    except UserError:
        reject()
    if point.layout != "lattice" and point.count > most_pores:
        reject()
    return point
