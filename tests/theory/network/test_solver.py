"""The solver against cases that can be done by hand."""

import dataclasses

import mpmath
import numpy as np
import pytest

from poreleak.geometry.network import sites
from poreleak.geometry.network.graph import Spots
from poreleak.problem.channel import Channel
from poreleak.problem.network import circuit
from poreleak.problem.point import Point
from poreleak.theory import exact
from poreleak.theory.network import equations, projection, tubules
from poreleak.theory.network.escape import Escape
from poreleak.theory.network.two_ports import two_ports
from tests import networks
from tests.networks import above, at, ball, below, fork, route, tubule, wired

RATES = np.array([1e-4, 2e-3 + 5e-3j, -0.3 + 0.4j])


def transform(escape, s):
    return escape.transform(escape.circuit.route.starting, s)


@pytest.mark.parametrize("q", [1e-14, 0.0099, 0.0101, 3, 1e8, 0.007j - 0.007, 40j - 50])
def test_two_ports_keep_their_digits(q):
    with mpmath.workdps(50):
        x = mpmath.sqrt(q)
        reach = mpmath.tanh(x / 2) / x
        wanted = [complex(value) for value in (x / mpmath.sinh(x), reach, (1 - 2 * reach) / q)]
    assert np.ravel(two_ports(np.ones(1), np.array([q]))) == pytest.approx(wanted, rel=1e-11)


@pytest.mark.parametrize("parts", [1, 7])
def test_a_tubule_that_is_open_at_one_end(parts):
    escape, x = Escape(wired(tubule(30, parts), exits=[below(0)])), 30 * np.sqrt(RATES)
    assert escape.mean_time == pytest.approx(30**2 / 3)
    assert transform(escape, RATES) == pytest.approx(np.tanh(x) / x)
    middles = escape.circuit.graph.places[escape.circuit.graph.ends].mean(axis=1)[:, 0]
    assert escape.mean_times.halfway == pytest.approx(middles * (60 - middles) / 2)


def test_a_tubule_that_is_open_at_both_ends():
    escape = Escape(wired(tubule(30), exits=[below(0), above(30)], start=at(12, 0, 0)))
    assert escape.mean_time == pytest.approx(12 * 18 / 2)
    assert escape.steady_time == pytest.approx(30**2 / 12)
    assert escape.shares == pytest.approx([18 / 30, 12 / 30])


def test_a_tiny_chance_to_outlive_the_way_keeps_its_digits():
    escape = Escape(wired(tubule(30, 3), exits=[below(0)], start=at(30, 0, 0)))
    assert transform(escape, 9.0) == pytest.approx(1 / np.cosh(90), rel=1e-9, abs=0)


def test_a_ball_empties_through_its_tubule():
    graph = dataclasses.replace(tubule(30), balls=np.array([0, 5.0]))
    escape = Escape(wired(graph, exits=[below(0)], start=at(30, 0, 0)))
    assert escape.mean_time == pytest.approx(4 / 3 * 5**3 * 30 + 30**2 / 2)


def test_a_fork_of_unequal_tubules():
    """From the junction, all the volume behind it passes the stem's resistance."""
    escape = Escape(wired(fork([10, 20, 30], [1, 2, 3]), exits=[below(-10)], start=at(0, 0, 0)))
    assert escape.mean_time == pytest.approx((4 * 20 + 9 * 30) * 10 + 10**2 / 2)


def test_the_same_loss_everywhere_gives_the_round_tubule_its_own_time():
    graph, channel = networks.honeycomb(4), Channel(0.3, drive=1, partition=50, hindrance=0.1)
    way = route(graph)
    pores = sites.laid_out(way, 1000, sites.evenly)
    escape = Escape(circuit.circuit_of(way, pores, 0.05, channel, tubules.tubule_time))
    rho = pores.density * np.pi * 0.05**2
    point = Point("cylinder", rho, 0.05, 0.3, drive=1, partition=50, hindrance=0.1)
    assert escape.mean_time == pytest.approx(exact.mean_time(point), rel=1e-9)
    s = 1 / escape.mean_time
    assert transform(escape, s) == pytest.approx(exact.transform(point, s), rel=1e-3)


def test_a_patch_in_the_middle_of_a_tubule():
    """Beside a patch of half-length w and loss k, a further length ℓ leaves through its edge."""
    w, rest = 10, 40
    escape = Escape(wired(tubule(100), 200, 0.02, porous=ball(w, 50, 0, 0)))
    k = escape.circuit.in_edges.inner.max()
    at_the_edge = 1 / k + rest / (np.sqrt(k) * np.tanh(np.sqrt(k) * w))
    total = (w + rest) / k + rest * at_the_edge + rest**3 / 3
    assert escape.mean_time == pytest.approx(total / (w + rest))
    assert escape.time_to_meet(escape.circuit.route.porous) == pytest.approx(
        rest**3 / 3 / (w + rest)
    )


@pytest.mark.parametrize(
    ("r", "ell", "within"), [(0.01, 0, 1e-3), (0.1, 0.4, 1e-3), (0.1, 0, 5e-3)]
)
def test_lone_pores_agree_with_the_round_theory(r, ell, within):
    escape = Escape(wired(tubule(80), 4, r, Channel(ell)))
    wanted = exact.mean_time(Point("cylinder", r * r / 40, r, ell))
    assert len(escape.circuit.pore_nodes) == 4
    assert escape.mean_time == pytest.approx(wanted, rel=within)
    assert escape.shares == pytest.approx([0.25] * 4)


def test_smeared_pores_agree_with_each_one_placed():
    way = route(tubule(400), porous=ball(48, 200, 0, 0))
    smeared = sites.laid_out(way, 20, sites.evenly)
    spots = Spots(np.flatnonzero(way.porous.edges).repeat(20), sites.evenly(20))
    placed = sites.none_on(way.graph)._replace(spots=spots)
    times = [
        Escape(circuit.circuit_of(way, x, 0.05, Channel())).mean_time for x in (smeared, placed)
    ]
    assert smeared.smeared.edges.any()
    assert times[0] == pytest.approx(times[1], rel=6e-3)


@pytest.mark.parametrize(("r", "within"), [(0.01, 0.003), (0.1, 0.02)])
def test_the_walks_closed_form_for_smeared_pores_is_near_the_exact_theory(r, within):
    for apart in (0.05, 0.3, 0.6, 1, 1.02, 1.5, 2.78, 2.8, 4, 5):
        given = r * r / (2 * apart), np.array([r])
        miss = circuit.tubule_time(*given) / tubules.tubule_time(*given) - 1
        assert 0 < abs(miss) < within, apart


def test_the_mean_and_both_transforms_agree_on_a_tangle():
    channel = Channel(2, drive=-1, partition=30, hindrance=0.01)
    escape = Escape(wired(networks.tangle(), 30, 0.2, channel, exits=[below(1)], start=above(9)))
    s = np.array([1e-6, 1]) / escape.mean_time
    both = transform(escape, s)
    assert (1 - both[0]) / s[0] == pytest.approx(escape.mean_time, rel=1e-4)
    assert both[1] == pytest.approx(transform(escape, s[1]), rel=1e-10)
    assert escape.shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("start", [None, at(300, 300, 0)])
def test_a_projection_gives_the_same_for_fewer_factors(monkeypatch, start):
    escape = Escape(
        wired(networks.honeycomb(30), 400, 0.05, porous=ball(60, 99, 99, 0), start=start)
    )
    s = np.geomspace(1, 1000, 24) * np.exp(2j) / escape.mean_time
    in_full, factored, splu = transform(escape, s), [], equations.splu
    monkeypatch.setattr(projection, "FEWEST_NODES", 0)
    monkeypatch.setattr(equations, "splu", lambda *a, **k: factored.append(1) or splu(*a, **k))
    assert transform(escape, s) == pytest.approx(in_full, abs=projection.AGREEMENT)
    assert len(factored) <= 8
    monkeypatch.setattr(projection, "DEPTH", 2)  # too few, which it must notice
    assert transform(escape, s) == pytest.approx(in_full, abs=projection.AGREEMENT)
