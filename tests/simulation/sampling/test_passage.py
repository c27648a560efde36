import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import poreleak
from poreleak import Point
from poreleak.problem.channel import Channel
from poreleak.simulation.sampling import passage
from tests.strategies import log_uniform

R = 0.01


@settings(max_examples=60)
@given(
    length=log_uniform(0.01 * R, 1000 * R),
    drive=st.integers(-300, 1000).map(lambda n: n / 10) | st.just(0),
    partition=log_uniform(1e-3, 1e4),
    hindrance=log_uniform(1e-4, 10),
    bath=st.sampled_from([0, math.pi * R / 4]),
    w=log_uniform(0.01 * R, 0.55 * R),
)
def test_the_tables_have_their_transforms(length, drive, partition, hindrance, bath, w):
    channel = Channel(length, drive, partition, hindrance, bath)
    rows = passage.tables_for(channel, w).reshape(2, -1)
    for times, complement in zip(rows, passage.complements(channel, w, False), strict=True):
        for s in np.array([0.01, 1, 10]) / (times @ passage.WEIGHTS):
            assert -np.expm1(-s * times) @ passage.WEIGHTS == pytest.approx(complement(s), rel=2e-3)


@pytest.mark.parametrize("ratio", [1e-9, 1e-4, 1e5])
def test_a_plain_channel_of_any_length_has_the_intervals_times(ratio):
    """From 0 in (−w, ℓ), the far end is reached in ℓ(ℓ + 2w)/6 and the near one in w(w + 2ℓ)/6."""
    w, ell = 0.5e-4, ratio * 1e-4
    means = passage.tables_for(Channel(ell), w).reshape(2, -1) @ passage.WEIGHTS
    assert means == pytest.approx([ell * (ell + 2 * w) / 6, w * (w + 2 * ell) / 6], rel=3e-3)


def test_a_steep_climb_is_refused_at_once():
    with pytest.raises(ValueError, match=r"past the limit of 200,000 .*poreleak estimate"):
        poreleak.simulate(Point("sheet", 0.1, 0.01, 0.1, drive=-20), 1)


def test_hybrid_refuses_what_the_paper_lacks():
    with pytest.raises(ValueError, match="hybrid is the paper's, and takes no outside"):
        poreleak.simulate(Point("sheet", 0.1, 0.1, outside="bath"), 1, method="hybrid")
