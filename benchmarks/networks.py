"""What a network costs: whole commands, and the solver beside plain finite volumes."""

import shlex
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import report, synthetic
from benchmarks.finite_volumes import Cells
from benchmarks.report import at_least, at_most, row, table
from benchmarks.scale import seconds_and_megabytes
from benchmarks.timing import best_of, yardstick
from poreleak.geometry.network import sites
from poreleak.geometry.network.graph import Subset
from poreleak.geometry.network.route import Route
from poreleak.problem.channel import Channel
from poreleak.problem.network.circuit import circuit_of
from poreleak.readers.networks import loading
from poreleak.theory.law import Law
from poreleak.theory.network.escape import Escape
from tests import networks

RETICULUM = synthetic.FOLDER / "synthetic_reticulum.net"
TUBULES = "--network-scale 1um --radius 50nm --diffusivity 100um^2/s"
PATCH = "--pores-in 'within 2.5um of 9,3,0' --density 60/um^2 --pore-radius 0.5nm"
PATCH += " --channel-length 4nm"
QUIETLY = """
import os, sys
sys.stdout = sys.stderr = open(os.devnull, "w")
from poreleak.cli.main import main
main()
"""


def main():
    with tempfile.TemporaryDirectory() as folder:
        commands(Path(folder))
    against_finite_volumes()


def honeycomb_file(folder, edges):
    """With edges of about 1 µm."""
    path = folder / f"honeycomb_{edges}.net"
    path.write_text(networks.net_text(networks.honeycomb(side_for(edges), length=1.0)))
    return path


def side_for(edges):
    return round((edges / 1.5) ** 0.5 + 0.5)


def cost(command, file, options, rounds=2):
    """Seconds and megabytes, in a new process."""
    arguments = [command, "--network", file, *shlex.split(f"{TUBULES} {options}")]
    return min(seconds_and_megabytes("-c", QUIETLY, *arguments) for _ in range(rounds))


def commands(folder):
    table("Networks, in a new process", "command", "seconds", "in B", "must", "MB", "must")
    unit, large = yardstick(), honeycomb_file(folder, 10**5)

    def show(name, found, most=None, most_megabytes=None):
        seconds, megabytes = found
        time_target = at_most(name, seconds / unit, most) if most else ""
        memory_target = at_most(name, megabytes, most_megabytes) if most_megabytes else ""
        row(name, seconds, seconds / unit, time_target, megabytes, memory_target)
        return seconds

    show("the synthetic reticulum", cost("estimate", RETICULUM, PATCH), 4, 500)
    few = show("100,000 edges", cost("estimate", large, PATCH), 30, 1500)
    many = show("1,000,000 edges", cost("estimate", honeycomb_file(folder, 10**6), PATCH, rounds=1))
    walk = f"--exit 'within 0.3um of 0,0,0' --particles 1e4 --out {folder}/walk.parquet"
    show("10⁴ particles on 400 edges", cost("simulate", honeycomb_file(folder, 400), walk, 3), 5)
    table("Ten times the edges", "time", "must")
    row(many / few, at_most("ten times the edges", many / few, 20))


def against_finite_volumes():
    """The shortest edge sets an explicit step, so a honeycomb is the kindest case for those.

    They are spared the reticulum's edges that are shorter than a tubule is wide.
    """
    columns = "network", "solver", "explicit steps", "ratio", "must", "implicit steps", "ratio"
    table("Seconds to the mean time and the half-life within 1%", *columns)
    traced = loading.graph_of(loading.NetworkKeys(str(RETICULUM), 1000, 50)).over(0.05)
    for name, graph, least in (
        ("the synthetic reticulum", traced.contracted(traced.lengths < 2), 10),
        ("a honeycomb of 1000 edges", networks.honeycomb(side_for(1000)), None),
        ("of 6000", networks.honeycomb(side_for(6000)), 10),
    ):
        circuit = _with_a_patch(graph)
        truth = _solved(circuit)
        ours, explicit, implicit = best_of(
            2,
            lambda circuit=circuit: _solved(circuit),
            _coarsest(circuit, truth, lambda cells, _: cells.forward()),
            _coarsest(circuit, truth, lambda cells, step: cells.backward(step)),
        )
        target = at_least(f"{name}, against steps", explicit / ours, least) if least else ""
        row(name, ours, explicit, explicit / ours, target, implicit, implicit / ours)


def _with_a_patch(graph):
    """That of the commands above, but of whole edges."""
    nodes = np.linalg.norm(graph.places - [180, 60, 0], axis=1) < 50
    route = Route.through(graph, [], porous=Subset(nodes[graph.ends].all(axis=1), nodes))
    count = round(0.15 * graph.area_of(route.porous))
    return circuit_of(route, sites.laid_out(route, count, sites.evenly), 0.01, Channel(0.08))


def _solved(circuit):
    escape = Escape(circuit)
    law = Law(escape.mean_time, lambda s: escape.transform(circuit.route.starting, s), False)
    return law.mean_time, law.half_life


def _coarsest(circuit, truth, solve):
    """The cheapest run that is within 1%. The search for it is not charged."""
    for refinement in 2.0 ** np.arange(0, 6, 0.5):
        longest, step = circuit.graph.lengths.max() / refinement, truth[0] / 64 / refinement

        def run(longest=longest, step=step):
            return solve(Cells(circuit, longest), step)

        if np.allclose(run(), truth, rtol=0.01, atol=0):
            return run
    raise AssertionError("finite volumes do not converge to the solver")


if __name__ == "__main__":
    main()
    report.finish()
