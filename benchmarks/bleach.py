"""What a bleached region costs, against an exit on the same shape.

An exit is cut out of the grid, and a bleached region is not. So the larger the region, the fewer
nodes its exit has to solve, and the harder the target.
"""

import warnings

import poreleak
from benchmarks import mitochondrion, report
from benchmarks.grid import ROOT
from benchmarks.report import at_most, row, table
from benchmarks.timing import best_of
from poreleak.errors import PoreleakWarning
from poreleak.theory.grid import refining, shape
from poreleak.theory.network import result

MOST = 2  # times the exit's cost
BALL = {"geometry": "ellipsoid", "semi_axes": "1um,1um,1um"}
DISC = {"geometry": "disc", "radius": "5um", "thickness": "100nm"}
SPINE = {"mesh": ROOT / "config/synthetic_spine_40nm.ply", "mesh_scale": "1nm"}
MITOCHONDRION = {"mesh": mitochondrion.FILE, "mesh_scale": "1nm"}
RETICULUM = {"network": ROOT / "config/synthetic_reticulum.net", "network_scale": "1um"}
CASES = {
    "a ball, in its middle": (BALL, "within 0.5um of 0,0,0"),
    "a ball, in a small spot": (BALL, "within 0.2um of 0.3um,0,0"),
    "a flat cisterna": (DISC, "within 1um of 0,0,0"),
    "a spine's head": (SPINE, "z > 400"),
    "a mitochondrion's end": (MITOCHONDRION, "x < -200"),
    "half of a mitochondrion": (MITOCHONDRION, "x < 0"),
    "a reticulum": (RETICULUM | {"radius": "50nm"}, "within 2um of 9,0,0"),
}


def from_nothing(**given):
    """An action that answers the question with no grid or solution kept from before."""

    def answer():
        refining._last.clear()
        shape._recent.clear()
        result._solved.cache_clear()
        result._recovered.cache_clear()
        assert poreleak.estimate(diffusivity="10um^2/s", **given).trusted.any()

    return answer


def main():
    table("A region", "shape", "as an exit (s)", "bleached (s)", "ratio", "must")
    for name, (given, region) in CASES.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PoreleakWarning)
            as_exit, bleached = best_of(
                3, from_nothing(**given, exit=region), from_nothing(**given, bleach=region)
            )
        row(name, as_exit, bleached, bleached / as_exit, at_most(name, bleached / as_exit, MOST))


if __name__ == "__main__":
    main()
    report.finish()
