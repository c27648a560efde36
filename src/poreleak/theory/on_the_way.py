"""What changes a time after it is found, and so holds for every shape and theory."""

from typing import Any

from poreleak.problem.binding import Binding
from poreleak.theory.law import Law


def with_binding(law: Law, binding: Binding) -> Law:
    """The law of molecules that bind on their way, given that of free ones.

    L(s) = (1 − f + fk/(k + s)) · L₀(s(1 + k_on/(s + k))), with k_on = kf/(1 − f)
    """
    f, k = binding
    if not f:
        return law

    def transform(s: Any) -> Any:
        released = k / (k + s) if k else 1.0
        return (1 - f + f * released) * law.transform(s * (1 + released * f / (1 - f)))

    everywhere = law.everywhere and with_binding(law.everywhere, binding)
    mean_time = binding.mean_time(law.mean_time)
    return Law(mean_time, transform, law.is_steep, everywhere, law.ever_leaves)


def toward_equilibrium(law: Law, phi: float) -> Law:
    """The way to equilibrium with an outside that fills, given the law of a first escape.

    (1 + φ)L(s)/(1 + φL(s))

    Those that come back know nothing of the start, so the L below is that from everywhere.
    """

    def transform(s: Any) -> Any:
        leaving = law.transform(s)
        leaving_again = law.everywhere.transform(s) if law.everywhere else leaving
        return (1 + phi) * leaving / (1 + phi * leaving_again)

    # From a start of its own the curve can overshoot, and its mean would not bound the half-life.
    mean_time = law.mean_time if law.everywhere else law.mean_time / (1 + phi)
    return Law(mean_time, transform, law.is_steep, ever_leaves=1 / (1 + phi))
