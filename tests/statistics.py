"""Every stochastic test allows the same number of standard errors."""

import numpy as np

STANDARD_ERRORS = 4


def deviation(samples, expected, allowance=0.0):
    """In standard errors, beyond a relative allowance."""
    samples = np.asarray(samples, dtype=float)
    miss = samples.mean() - expected
    beyond = max(abs(miss) - allowance * expected, 0)
    return np.copysign(beyond, miss) / (samples.std(ddof=1) / np.sqrt(len(samples)))


def assert_mean(samples, expected, allowance=0.0):
    z = deviation(samples, expected, allowance)
    assert abs(z) < STANDARD_ERRORS, f"{np.mean(samples)} is {z:.1f} SE from {expected}"


def allowance_for(point):
    """The channel step is exact only on a flat wall."""
    return 1.5e-3 if point.channel.resistance > 0 and point.geometry != "sheet" else 0.0
