"""Whether the misfits of a joint fit run with a key, which shows that the model is wrong."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from poreleak.many.cases import Case
from poreleak.parameters import keys, values

CHANCE = 0.05  # that honest scatter is said to run with any key
SLIGHTEST = 0.03  # the span of the misfits, below which a trend is not worth a word
SPARE_ROWS = 2  # beyond the coefficients of a line or a parabola, for it to be judged


def warnings(cases: Sequence[Case], misses: np.ndarray) -> Iterator[str]:
    """A warning for each key that explains these logarithms of predicted over measured."""
    if np.ptp(misses) < SLIGHTEST:
        return
    varied = dict(_varied_numbers(cases))
    for key, numbers in varied.items():
        if _chance_of_its_trend(numbers, misses) < CHANCE / len(varied):
            yield (
                f"the misfits run with {key}, {_course(misses[numbers.argsort()])}, "
                "so the model is wrong for these data, and the interval is not to be believed"
            )


def _varied_numbers(cases: Sequence[Case]) -> Iterator[tuple[str, np.ndarray]]:
    """Each key that varies, but for a measurement, which runs with its own error."""
    for key in cases[0].given.without(*keys.MEASUREMENTS):
        found = [case.given.get(key) for case in cases]
        if all(isinstance(value, float) for value in found) and len(set(found)) > 1:
            yield key, np.array(found)


def _chance_of_its_trend(numbers: np.ndarray, misses: np.ndarray) -> float:
    """How often scatter alone would follow a power of the key, or bend with it, as closely.

    A wrong power gives a line in the key's logarithm. A wrong cut-off gives a bend.
    """
    logs = np.log(numbers) if numbers.min() > 0 else numbers
    chances = [
        _chance_by_fishers_test(x, misses, degree)
        for x, degree in ((logs, 1), (numbers, 2))
        if len(x) >= degree + 1 + SPARE_ROWS and len(set(x)) > degree
    ]
    return len(chances) * min(chances) if chances else 1.0


def _chance_by_fishers_test(x: np.ndarray, y: np.ndarray, degree: int) -> float:
    """How often a polynomial would explain this much of independent, normal scatter."""
    left = float(np.sum((y - np.polynomial.Polynomial.fit(x, y, degree)(x)) ** 2))
    unexplained = min(left / (len(y) * float(y.var())), 1.0)
    return float(special.betainc((len(y) - degree - 1) / 2, degree / 2, unexplained))


def _course(misses: np.ndarray) -> str:
    """The misfits at the key's least and most, and at any turn between them."""
    first, last = misses[0], misses[-1]
    beyond = np.maximum(misses - max(first, last), min(first, last) - misses)
    start, turn, end = (
        values.signed_percent(math.expm1(miss)) for miss in (first, misses[beyond.argmax()], last)
    )
    through = f"through {turn} " if beyond.max() > SLIGHTEST else ""
    return f"from {start} at its least {through}to {end} at its most"
