"""Binding to fixed sites that are everywhere and never fill."""

from typing import Any, NamedTuple

from poreleak.parameters import values
from poreleak.parameters.given import Json


class Binding(NamedTuple):
    """How much of the time a molecule is bound, and how fast it comes loose."""

    fraction: float = 0.0  # f, bound at equilibrium and at the start
    rate: float | None = None  # k, of unbinding, in D/R²; None if binding is fast

    @property
    def is_slow(self) -> bool:
        return bool(self.fraction and self.rate)

    @property
    def _first_wait(self) -> float:
        return self.fraction / self.rate if self.rate else 0.0

    def mean_time(self, free_time: Any) -> Any:
        """The mean time with binding, given a free molecule's: τ = τ₀/(1 − f) + f/k."""
        return free_time / (1 - self.fraction) + self._first_wait

    def free_time(self, mean_time: float) -> float:
        """A free molecule's mean time, given that with binding."""
        return (mean_time - self._first_wait) * (1 - self.fraction)

    @property
    def suffix(self) -> str:
        parts = {"f": self.fraction, "k": self.rate}
        return "".join(f"_{letter}{values.shortest(x)}" for letter, x in parts.items() if x)

    def parameters(self) -> dict[str, Json]:
        return {"binding": self._asdict()} if self.fraction else {}
