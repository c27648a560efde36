"""A measured number, and what a theory's answer would have given for it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from poreleak.errors import UserError
from poreleak.estimation.answer import Answer
from poreleak.estimation.decay import Decay
from poreleak.parameters import values
from poreleak.parameters.given import Given
from poreleak.parameters.keys import KEYS


class Measurement(NamedTuple):
    key: str
    value: float
    unit: str
    predicted: Callable[[Answer], float]

    def shown(self, value: float) -> str:
        return f"{value:.4g}{'' if self.unit[:1] in '/' else ' '}{self.unit}"

    def in_words(self, value: float) -> str:
        if self.key == "half_life":
            return f"a half-life of {values.time_shown(value)}"
        name = "rate" if self.key == "decay" else self.key
        return f"a {name} of {self.shown(values.significant(value, 3))}"


def measurement_of(key: str, value: Any, given: Given) -> Measurement:
    """For a decay, the value is a Decay."""
    if key == "current" and not given.get("charge"):
        raise UserError("needs the molecule's charge too, and one that is not 0", key="current")
    if key == "current" and value * given["charge"] <= 0:
        raise UserError(
            "is positive outward for a cation, so it needs the charge's sign", key="current"
        )

    def predicted(answer: Answer) -> float:
        if key != "kappa_hat" and not answer.organelle.seconds:
            raise Underspecified(f"needs {answer.organelle.missing_for_seconds} too", key=key)
        if isinstance(value, Decay):
            return value.rate_for(answer)
        result = answer.half_life_s if key == "half_life" else answer.rates[KEYS[key].column or key]
        if result is None and key == "kappa_hat":
            raise Underspecified("is against a wall of pores, so it needs some", key="kappa_hat")
        if result is None:
            raise Underspecified(
                f"needs concentration and {answer.organelle.size_keys} too", key=key
            )
        return result

    if isinstance(value, Decay):
        return Measurement(key, value.rate, "/s", predicted)
    return Measurement(key, value, KEYS[key].kind.symbol, predicted)


class Underspecified(UserError):
    """No value of the unknown would help."""
