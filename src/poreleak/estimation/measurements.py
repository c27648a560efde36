"""What was measured, and what an answer would have given for it."""

import math
from abc import ABC, abstractmethod
from decimal import Decimal

from poreleak.errors import UserError
from poreleak.estimation.answer import Answer
from poreleak.parameters import values
from poreleak.parameters.given import Given
from poreleak.parameters.keys import KEYS

# Shares that are nearer than these to none or to all are lost in the noise of inverting a law.
LEAST_SHARE, LEAST_LEFT = 1e-8, 1e-5


class Underspecified(UserError):
    """A key is missing, so no value of the unknown would help."""


class Measurement(ABC):
    """A number that an answer must match. A whole trace is reduced to one, such as its rate."""

    def __init__(self, key: str, value: float) -> None:
        self.key, self.value = key, value

    @abstractmethod
    def predicted(self, answer: Answer) -> float:
        """What would have been measured if this answer were true."""

    @property
    def name(self) -> str:
        """What a message calls it."""
        return self.key

    @property
    def unit(self) -> str:
        return KEYS[self.key].kind.symbol

    def shown(self, value: float) -> str:
        """A value of it, with its unit."""
        return f"{value:.4g}{'' if self.unit[:1] in '/' else ' '}{self.unit}"

    def in_words(self, value: float) -> str:
        """A value of it, with its name."""
        return f"a {self.key} of {self.shown(values.significant(value, 3))}"

    def check_has_seconds(self, answer: Answer) -> None:
        if not answer.description.seconds:
            missing = answer.description.missing_for_seconds
            raise Underspecified(f"needs {missing} too", key=self.key)


class Rate(Measurement):
    """One of the columns that follow from a mean time, such as a permeability or a flux."""

    def predicted(self, answer: Answer) -> float:
        self.check_has_seconds(answer)
        value = answer.rates[KEYS[self.key].column]
        if value is None and answer.steady_rate is None:
            reason = "is not steady while pores form; measure half_life or released"
            raise Underspecified(reason, key=self.key)
        if value is None:
            sizes = answer.description.size_keys
            raise Underspecified(f"needs concentration and {sizes} too", key=self.key)
        return value


class RelativeRate(Measurement):
    """The rate over that of a wall which is all pores. It needs no units."""

    def predicted(self, answer: Answer) -> float:
        if answer.kappa_hat is None:
            raise Underspecified("is against a wall of pores, so it needs some", key=self.key)
        return answer.kappa_hat


class HalfLife(Measurement):
    """The time by which half have left."""

    def predicted(self, answer: Answer) -> float:
        self.check_has_seconds(answer)
        assert answer.half_life_s is not None
        return answer.half_life_s

    def in_words(self, value: float) -> str:
        return f"a half-life of {values.time_shown(value)}"


class Released(Measurement):
    """The share that has left. Its value is −ln(1 − share), which grows as a rate does."""

    name = "share that is released"

    def __init__(self, key: str, share: float) -> None:
        super().__init__(key, -math.log1p(-share))

    def predicted(self, answer: Answer) -> float:
        return -math.log1p(-min(max(answer.released_fraction, LEAST_SHARE), 1 - LEAST_LEFT))

    def shown(self, value: float) -> str:
        return share_shown(-math.expm1(-value), figures=3)

    def in_words(self, value: float) -> str:
        return f"a release of {self.shown(value)}"


def share_shown(share: float, figures: int = 2) -> str:
    """A share in percent, with as many more figures as tell it from all."""
    if share > 1 - 10 * LEAST_LEFT + 1e-12:
        return f"over {100 - 1000 * LEAST_LEFT:g}%"
    if share < 10 * LEAST_SHARE:
        return f"under {values.percent(10 * LEAST_SHARE)}"
    return f"{Decimal(values.apart(100 * share, 100, figures)):f}%"


_OTHER_THAN_RATES: dict[str, type[Measurement]] = {
    "half_life": HalfLife,
    "kappa_hat": RelativeRate,
    "released": Released,
}


def typed_measurement(key: str, given: Given) -> Measurement:
    """The measurement that this key gives as a number."""
    if key == "current":
        _check_current(given)
    if key == "released":
        _check_released(given)
    return _OTHER_THAN_RATES.get(key, Rate)(key, given[key])


def _check_released(given: Given) -> None:
    """Without a time, the share is that which ever leaves, and that is all unless some stay."""
    named = {*given, str(given.get("solve_for")).strip().lower()}
    if named & {"at", "outside_volume", "bleach"}:
        return
    if given.get("membrane_permeability") or given.get("solve_for") == "membrane_permeability":
        reason = "needs the time too, as in --at 10min, since all cross a leaky lipid in the end"
        raise UserError(reason, key="released")
    if given.get("occupancy") != "poisson":
        raise UserError(
            "needs the time too, as in --at 10min, since all leave in the end; "
            "if it is a plateau because some vesicles have no pore, give --occupancy poisson",
            key="released",
        )


def _check_current(given: Given) -> None:
    if not given.get("charge"):
        raise UserError("needs the molecule's charge too, and one that is not 0", key="current")
    if given["current"] * given["charge"] <= 0:
        raise UserError(
            "is positive outward for a cation, so it needs the charge's sign", key="current"
        )
