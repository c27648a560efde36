"""What a particle costs."""

import os
import subprocess
import sys
from collections import deque

from benchmarks.report import at_least, at_most, label, row, table
from benchmarks.scalar_walk import scalar_engine
from benchmarks.timing import best_of, costs
from poreleak import Organelle, Point
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine

SPEED_UPS = {(0.001, 0.01): (3000, 8000), (0.01, 0.01): (700, 2000), (0.3, 0.1): (200, 500)}
USUAL = Point("cylinder", 0.01, 0.01)
COST = "hops", "ns a hop", "µs a particle"


def main():
    binding()
    against_hybrid()
    other_shapes()
    vectors_and_threads()
    many_pores()
    sparse_pores()


def with_avx2_alone():
    # Given only a CPU's name, numba keeps the host's features, AVX-512 included.
    environment = os.environ | {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
    print("\n## With AVX2 alone (the targets do not bind)", flush=True)
    subprocess.run([sys.executable, "-m", "benchmarks.kernel"], env=environment, check=True)


def against_hybrid():
    hybrid_columns = "hybrid steps", "ns a step", "µs a particle"
    table("Against the paper's method", "point", *COST, *hybrid_columns, "ratio", "must", "aim")
    for values, (must, aim) in SPEED_UPS.items():
        point = Point("cylinder", *values)
        fast, slow = costs([Run(point), Run(point, method="hybrid")], seconds=0.3)
        ratio = slow.us / fast.us
        row(
            label(point),
            *fast,
            fast.us,
            *slow,
            slow.us,
            ratio,
            at_least(label(point), ratio, must),
            aim,
        )


def other_shapes():
    table("Other shapes, and a channel", "point", *COST, "over the thin cylinder's", "must", "aim")
    cases = [
        (Point(g, *v), must, 1) for g, must in (("sheet", 1), ("sphere", 2)) for v in SPEED_UPS
    ]
    for point, must, aim in [*cases, (Point("cylinder", 0.01, 0.01, 0.08), 15, 10)]:
        cost, usual = costs([Run(point), Run(Point("cylinder", point.rho, point.r_hat))], rounds=25)
        ratio = cost.us / usual.us
        row(label(point), *cost, cost.us, ratio, at_most(label(point), ratio, must), aim)


def vectors_and_threads():
    table(f"Vectors and threads, on the {label(USUAL)}", "comparison", "ratio", "must")
    vector, scalar = costs([Run(USUAL), scalar_engine(Run(USUAL))], seconds=0.05)
    ratio = scalar.us / vector.us
    row(
        f"the same walk compiled scalar ({scalar.ns:.0f} ns a hop)",
        ratio,
        at_least("vectors", ratio, 3),
    )
    engine = Engine(Run(USUAL, 2_000_000))
    one, two = best_of(25, *(lambda n=n: deque(engine.chunks(n), 0) for n in (1, 2)))
    row("one thread over two", one / two, at_least("two threads", one / two, 1.8))


def many_pores():
    table("Many pores", "point", "pores", "ns a hop", "compared with", "ratio", "must")
    cases = [(Point("sphere", 0.1, 0.001), Point("sphere", 0.1, 0.03162), "400 pores", 2)]
    for values, size in ((("sphere", 0.025, 0.001), 7), (("cylinder", 0.08, 1e-4), 100)):
        for options in ({"layout": "random"}, {"layout": "clustered", "cluster_size": size}):
            cases.append((Point(*values, **options), Point(*values), "the lattice", 3))
    for point, other, name, must in cases:
        cost, usual = costs([Run(point), Run(other)], rounds=25, seconds=0.03)
        ratio = cost.ns / usual.ns
        row(
            label(point),
            f"{point.count:,}",
            cost.ns,
            name,
            ratio,
            at_most(label(point), ratio, must),
        )


def sparse_pores():
    table("Sparse pores", "point", "period (R)", *COST)
    points = [Point("cylinder", rho, 0.01) for rho in (1e-2, 1e-3, 1e-4)]
    points += [
        Point(name, rho, 0.1) for name in ("sheet", "cylinder") for rho in (1e-3, 1e-4, 1e-5)
    ]
    for point, cost in zip(points, costs(map(Run, points), rounds=3), strict=True):
        row(label(point), point.pores.sites.spacings()[1], *cost, cost.us)


if __name__ == "__main__":
    against_hybrid()
    other_shapes()


def binding():
    given = {"radius": "1um", "pore_count": 20, "pore_radius": "50nm", "diffusivity": "1um^2/s"}
    rates = "1/s", "1e9/s"
    cases = [{}, *({"bound_fraction": 0.8, "unbinding_rate": rate} for rate in rates)]
    free, *bound = costs([Run(Organelle("sphere", **given, **case).point) for case in cases])
    table("Binding", "unbinding rate", "time over that with none", "must")
    for rate, cost in zip(rates, bound, strict=True):
        row(rate, cost.us / free.us, at_most("binding", cost.us / free.us, 1.1))
