"""What turns one law into another, after a theory has found that of a free molecule.

What changes the equation itself, such as a start or an exit, belongs to the Point instead.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from poreleak.lab.description import Description
from poreleak.theory import on_the_way
from poreleak.theory.law import Law


class Step(ABC):
    """One thing that happens to a molecule on its way, whatever the shape and the theory."""

    # Whether κ and the mean time take it in, or only the curve that is seen.
    delays_escape: ClassVar[bool] = False

    def __init__(self, description: Description) -> None:
        self.description = description

    @property
    @abstractmethod
    def is_asked_for(self) -> bool:
        """Whether the keys call for it."""

    @property
    def remark(self) -> str:
        """Any sentence that an answer with this step needs."""
        return ""

    def applied_to(self, law: Law) -> Law:
        """The law after this step, given that before it."""
        return law

    def columns(self, escape: Law) -> dict[str, float]:
        """What it adds to a row, given the law of a first escape."""
        return {}


class Binding(Step):
    """Molecules wait at fixed sites."""

    delays_escape = True

    @property
    def is_asked_for(self) -> bool:
        return bool(self.description.binding.fraction)

    def applied_to(self, law: Law) -> Law:
        return on_the_way.with_binding(law, self.description.binding)


class Lifetime(Step):
    """Molecules are destroyed. The times stay those of escape alone, so it only adds a column."""

    @property
    def is_asked_for(self) -> bool:
        return bool(self.description.lifetime)

    @property
    def remark(self) -> str:
        if not self.description.at:
            return ""
        return "The share that has left, and the half-life, are as if none were destroyed."

    def columns(self, escape: Law) -> dict[str, float]:
        assert self.description.lifetime
        in_time = escape.transform(np.array([1 / self.description.lifetime]))[0]
        return {"escaped_fraction": float(np.clip(np.real(in_time), 0, 1))}


class FiniteOutside(Step):
    """The outside fills, and molecules come back."""

    @property
    def remark(self) -> str:
        return (
            "The half-life is that of the way to equilibrium; the rate is that of a first escape."
        )

    @property
    def is_asked_for(self) -> bool:
        return bool(self.description.phi)

    def applied_to(self, law: Law) -> Law:
        return on_the_way.toward_equilibrium(law, self.description.phi)


# In the order in which they are applied.
STEPS: list[type[Step]] = [Binding, Lifetime, FiniteOutside]


def steps_for(description: Description) -> list[Step]:
    steps = (kind(description) for kind in STEPS)
    return [step for step in steps if step.is_asked_for]
