"""The error bound and the choice among grids, on made-up times whose limit is known."""

from types import SimpleNamespace

import numpy as np
import pytest

from poreleak.theory.grid import bounds, refining

SIDES = np.sqrt(2.0) ** np.arange(3, -1, -1)


@pytest.mark.parametrize("order", [1, 1.25, 1.5, 1.75, 2])
@pytest.mark.parametrize("miss", [-0.03, -0.003, 0.02])
def test_it_holds_for_any_order_from_one_to_two(order, miss):
    time, bound = bounds.extrapolated(7 * np.exp(miss * SIDES**order))
    assert abs(time / 7 - 1) < bound < bounds.FLOOR + 3 * abs(miss)


@pytest.mark.parametrize(("order", "by_the_other"), [(1, 0.003407), (2, 0.031264)])
def test_a_pure_order_is_carried_to_its_limit_and_the_bound_reaches_the_other(order, by_the_other):
    """1% remains. At second order the changes are 4, 2 and 1%, which at first order would leave
    (0.15·4/2 + 0.35·2/√2 + 0.5·1)/(√2 − 1) = 3.13%.
    """
    time, bound = bounds.extrapolated(np.exp(-0.01 * SIDES**order))
    assert time == pytest.approx(1)
    assert bound == pytest.approx(bounds.FLOOR + abs(by_the_other - 0.01), abs=1e-5)


def test_it_holds_under_scatter():
    """Of a fifth of the error, on each grid."""
    random, held = np.random.default_rng(1), []
    for _ in range(2000):
        errors = -0.01 * SIDES ** random.uniform(1, 2) * (1 + random.uniform(-0.2, 0.2, 4))
        time, bound = bounds.extrapolated(np.exp(errors))
        held.append(abs(time - 1) < bound)
    assert np.mean(held) > 0.99


def test_two_grids_that_agree_by_chance_do_not_make_it_small():
    time, bound = bounds.extrapolated([0.95, 0.96, 0.98, 0.9799])
    assert time == 0.9799 and bound > 0.04


def test_three_grids_give_no_bound_and_four_alike_give_the_floor():
    assert bounds.extrapolated([2, 2, 2]) == (2, bounds.UNBOUNDED)
    assert bounds.extrapolated([2, 2, 2, 2]) == (2, bounds.FLOOR)


def solution(time, error, flaw=None, nodes=50_000):
    finest = SimpleNamespace(needs_a_finer_curve=lambda: False)
    return SimpleNamespace(bounded_time=time, error=error, flaw=flaw, nodes=nodes, finest=finest)


@pytest.mark.parametrize(
    ("coarser", "is_kept"),
    [
        (solution(1.01, 0.01), True),
        (solution(1.01, 0.04), False),
        (solution(1.05, 0.01), False),
        (solution(1.01, 0.01, flaw="a neck"), False),
        (solution(1.01, 0.01, nodes=5000), False),
    ],
)
def test_a_coarser_grid_is_kept_only_if_it_is_sound_tighter_and_agrees(coarser, is_kept):
    assert (refining.more_reliable(coarser, solution(1.0, 0.03)) is coarser) == is_kept
