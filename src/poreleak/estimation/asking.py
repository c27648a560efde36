"""A question from start to finish: its answer, and what to warn of."""

from poreleak.errors import inform, warn
from poreleak.estimation import doubts
from poreleak.estimation.counts import PoresNeeded
from poreleak.estimation.findings import Findings
from poreleak.estimation.question import Question
from poreleak.estimation.solving import findings_for
from poreleak.parameters.given import Given


def ask(given: Given, is_brief: bool = False, shows_every_theory: bool = False) -> Findings:
    """Answer what these keys ask, and warn of all that bears on the answer."""
    found = findings_for(Question.of(given))
    say_all(found, is_brief, shows_every_theory)
    return found


def say_all(found: Findings, is_brief: bool = False, shows_every_theory: bool = False) -> None:
    """Warn of all that bears on an answer.

    A brief answer says in its own sentences what it rests on. The other theories are warned of
    only where the output shows them side by side, or none is better than a rough guide.
    """
    interval = found.sought and found.sought.interval
    for doubt in interval.doubts if interval else ():
        warn(f"{found.question.given['decay']}: {doubt}")
    say_doubts(found)
    asides = list(doubts.of_the_others(found))
    if shows_every_theory:
        for aside in asides:
            warn(aside)
    elif found.is_only_rough and asides and not _no_count_fits(found):
        warn(f"{found.best.theory.name} is only a rough guide, and {'; '.join(asides)}")
    for text in () if is_brief else (*doubts.caveats(found), *doubts.assumed(found)):
        warn(text)


def _no_count_fits(found: Findings) -> bool:
    """Whether even one pore is too fast, which is then the answer and explains the refusals."""
    count = PoresNeeded.of(found)
    return bool(count and count.is_under_one)


def say_doubts(found: Findings) -> None:
    """Give the warnings and notes that every form of an answer has."""
    for doubt in doubts.of_the_best(found):
        warn(doubt)
    for note in doubts.notes(found):
        inform(note)
