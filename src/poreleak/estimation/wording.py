"""The words for what an experiment sees: molecules that leave, or a spot that recovers."""

from poreleak.lab.description import Description
from poreleak.theory.base import Theory


class OfAnEscape:
    """Molecules leave the organelle. Each time, share and rate comes already written out."""

    record = "decay"
    half_life_label, share_label = "half-life", "released"
    only_rough = "This is only rough, since no theory resolves the shape: use poreleak simulate."
    rough_in_a_table = "This is rough: no theory resolves the shape. Simulate it."
    otherwise = "; use poreleak simulate"  # after the reason why no theory has an answer

    def by_then(self, share: str, time: str) -> str:
        return f"{share.capitalize()} has left after {time}."

    def how_fast(self, half_life: str | None, rate: str) -> str:
        """The half-life, or the rate if there is no unit of time."""
        return f"The half-life is {half_life}." if half_life else f"The escape rate is {rate} D/R²."

    def how_much_and_fast(self, share: str, half_life: str | None, rate: str) -> str:
        """The same where only a share ever leaves."""
        pace = f"and half of that in {half_life}" if half_life else f"at a rate of {rate} D/R²"
        return f"{share.capitalize()} ever leaves, {pace}."

    def on_average(self, time: str, rate: str) -> str:
        return f"The mean time to leave is {time}, a rate of {rate} per s."

    def caution(self, theory: Theory, doubt: str) -> str:
        return theory.caution(doubt)


class OfARecovery(OfAnEscape):
    """A bleached region gets its signal back. No walk simulates that, so none is advised."""

    record = "recovery"
    half_life_label, share_label = "half-time", "recovered"
    only_rough = rough_in_a_table = "This is only rough, since no theory resolves the recovery."
    otherwise = ""

    def by_then(self, share: str, time: str) -> str:
        return f"{share.capitalize()} of the bleached signal has come back after {time}."

    def how_fast(self, half_life: str | None, rate: str) -> str:
        if half_life:
            return f"The half-time of recovery is {half_life}."
        return f"The rate of recovery is {rate} D/R²."

    def how_much_and_fast(self, share: str, half_life: str | None, rate: str) -> str:
        pace = self.how_fast(half_life, rate).removesuffix(".")
        return f"{pace}; in the end, the shape brings back {share} of the bleached signal."

    def on_average(self, time: str, rate: str) -> str:
        return f"The mean time to recover is {time}, a rate of {rate} per s."

    def caution(self, theory: Theory, doubt: str) -> str:
        return f"{theory.name} is not to be trusted: {doubt}"


def words_for(organelle: Description) -> OfAnEscape:
    return OfAnEscape() if organelle.counts_escapes else OfARecovery()
