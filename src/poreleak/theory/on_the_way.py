"""What changes a time after it is found, and so holds for every shape and theory."""

from typing import Any

from poreleak.problem.binding import Binding
from poreleak.theory.law import Law


def with_binding(law: Law, binding: Binding) -> Law:
    """L(s) = (1 − f + fk/(k + s)) · L₀(s(1 + k_on/(s + k))), with k_on = kf/(1 − f)."""
    f, k = binding
    if not f:
        return law

    def transform(s: Any) -> Any:
        released = k / (k + s) if k else 1.0
        return (1 - f + f * released) * law.transform(s * (1 + released * f / (1 - f)))

    return Law(binding.mean_time(law.mean_time), transform, law.is_steep, law.steady or law)


def toward_equilibrium(law: Law, binding: Binding, phi: float) -> Law:
    """With an outside that fills: (1 + φ)L(s)/(1 + φL(s)), given the law of free molecules.

    Those that come back know nothing of the start, so the L below is that from everywhere.
    """
    own, everywhere = with_binding(law, binding), with_binding(law.steady or law, binding)

    def transform(s: Any) -> Any:
        leaving = own.transform(s)
        return (
            (1 + phi) * leaving / (1 + phi * (everywhere.transform(s) if law.steady else leaving))
        )

    # From a start of its own the curve can overshoot, and its mean would not bound the half-life.
    return Law(own.mean_time if law.steady else own.mean_time / (1 + phi), transform, law.is_steep)
