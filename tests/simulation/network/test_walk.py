"""The walk against cases that can be done by hand, and against the solver."""

import dataclasses

import numpy as np
import pytest

from poreleak.compiled import jit, lanes
from poreleak.problem.channel import Channel
from poreleak.simulation.batch import STILL_INSIDE, Batch
from poreleak.simulation.network import tables, walk
from poreleak.theory.network.escape import Escape
from tests import networks
from tests.networks import above, at, ball, below, fork, tubule, wired
from tests.statistics import assert_mean

STICKY = Channel(2, drive=-1, partition=3000, hindrance=0.002)  # it holds many of the molecules


def walked(circuit, particles=20_000, max_time=1e300):
    results = np.empty(particles), np.zeros(particles, np.int32)
    batch = Batch(
        np.uint64(7), 0, max_time, *results, np.zeros(1, np.uint8), np.empty((0, 3)), False
    )
    hops = jit.run(walk.walk, tables.network_of(circuit), batch, lanes.allocate(walk.FIELDS))
    return batch.times, batch.exits, hops / particles


def test_a_tubule_that_is_open_at_one_end():
    times = walked(wired(tubule(30, 3), exits=[below(0)]), 200_000)[0]
    assert_mean(times, 30**2 / 3)
    for x in (1, 3, 10):
        assert_mean(np.exp(-times * (x / 30) ** 2), np.tanh(x) / x)


def test_a_tubule_that_is_open_at_both_ends():
    times, exits, _ = walked(wired(tubule(30), exits=[below(0), above(30)], start=at(12, 0, 0)))
    assert_mean(times, 12 * 18 / 2)
    assert_mean(exits, 12 / 30)


def test_a_fork_of_unequal_tubules():
    circuit = wired(fork([10, 20, 30], [1, 2, 3]), exits=[below(-10)], start=at(0, 0, 0))
    assert_mean(walked(circuit)[0], (4 * 20 + 9 * 30) * 10 + 10**2 / 2)


def test_a_ball_empties_through_its_tubule():
    graph = dataclasses.replace(tubule(30), balls=np.array([0, 5.0]))
    times = walked(wired(graph, exits=[below(0)], start=at(30, 0, 0)))[0]
    assert_mean(times, 4 / 3 * 5**3 * 30 + 30**2 / 2)


def test_the_same_loss_everywhere_is_an_exponential():
    circuit = wired(networks.honeycomb(4), 1000, 0.01)
    times, k = walked(circuit)[0], circuit.in_edges.inner[0]
    assert_mean(times, 1 / k)
    assert_mean(times > 2 / k, np.exp(-2))


def test_a_patch_in_the_middle_of_a_tubule():
    circuit = wired(tubule(100), 200, 0.02, porous=ball(10, 50, 0, 0))
    k = circuit.in_edges.inner.max()
    at_the_edge = 1 / k + 40 / (np.sqrt(k) * np.tanh(np.sqrt(k) * 10))
    assert_mean(walked(circuit, 100_000)[0], 1 / k + (40 * at_the_edge + 40**3 / 3) / 50)


@pytest.mark.parametrize(
    "given",
    [
        {"exits": [below(1), ball(4, 20, 30, 0)]},
        {"count": 6, "r": 0.25, "start": below(8)},
        {"count": 6, "r": 0.25, "channel": STICKY},
        {"count": 30, "r": 0.2, "channel": STICKY, "exits": [below(1)], "start": above(9)},
        {"count": 300, "r": 0.05, "channel": Channel(0.1, bath=0.04), "porous": above(12)},
    ],
    ids=["exits", "lone pores", "lone channels", "some of each", "a smeared patch"],
)
def test_the_walk_agrees_with_the_solver_on_a_tangle(given):
    circuit = wired(networks.tangle(), **given)
    escape, (times, exits, _) = Escape(circuit), walked(circuit)
    assert_mean(times, escape.mean_time)
    for s in np.array([1, 10]) / escape.mean_time:
        assert_mean(np.exp(-s * times), escape.transform(circuit.route.starting, s))
    assert exits.max() < len(escape.shares)
    for way, share in enumerate(escape.shares):
        if 0.005 < share < 0.995:
            assert_mean(exits == way, share)


def test_a_very_short_edge_does_not_trap_the_walk():
    places = np.outer([0, 50, 50.0002, 100], [1, 0, 0])
    graph = dataclasses.replace(tubule(100, 3), places=places, lengths=np.diff(places[:, 0]))
    times, _, hops = walked(wired(graph, exits=[below(0)]), 5000)
    assert_mean(times, 100**2 / 3)
    assert hops < 10_000


def test_a_finely_traced_tubule_keeps_its_length():
    circuit = wired(tubule(5, 200), exits=[below(0)])
    assert tables.walked_lengths(circuit).sum() == pytest.approx(5, rel=tables.MOST_ADDED)


def test_watching_stops_at_max_time():
    times, exits, _ = walked(wired(tubule(30), exits=[below(0)]), 1000, max_time=100.0)
    assert times.max() == 100
    assert np.array_equal(times == 100, exits == STILL_INSIDE)
