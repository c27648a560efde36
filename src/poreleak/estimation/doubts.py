"""What there is to say against an answer. Each output decides where to say it."""

from collections.abc import Iterator

from poreleak.estimation import assumptions
from poreleak.estimation.counts import PoresNeeded
from poreleak.estimation.findings import Findings
from poreleak.estimation.what_if import footing_of
from poreleak.estimation.wording import words_for
from poreleak.parameters import values

LEAST_SENSITIVITY = 10  # a stride of the unknown must move the measurement this many errors


def caveats(found: Findings) -> list[str]:
    """Why the answer may be far less sure than its arithmetic."""
    description, count = found.best.description, PoresNeeded.of(found)
    every = (
        count.doubt if count else description.counting.rounding_caution(),
        _neighbouring_values(found),
        description.pore.caution,
        *found.best.caveats,
    )
    return [caveat for caveat in every if caveat]


def assumed(found: Findings) -> list[str]:
    """What the answer rests on that the user never chose, as whole sentences, the largest first."""
    return [assumption.text for assumption in assumptions.under(footing_of(found))]


def _neighbouring_values(found: Findings) -> str | None:
    if not found.sought or not (others := found.sought.fits[found.best.theory.name].neighbours):
        return None
    named = " or ".join(map(found.sought.unknown.in_words, others))
    return f"with a pore more or fewer, {named} fits as well"


def of_the_best(found: Findings) -> Iterator[str]:
    """Why the best answer's own arithmetic is not to be trusted."""
    best, last = found.best, found.theories[-1].name
    if found.doubt:
        if last in found.refusals:
            yield f"{last} has no answer: {found.refusals[last]}"
        yield words_for(best.description).caution(best.theory, found.doubt)
    if found.sought and best.result.accuracy:
        unknown, fit = found.sought.unknown, found.sought.fits[best.theory.name]
        if unknown.stride * abs(fit.slope) < LEAST_SENSITIVITY * best.result.accuracy:
            yield (
                f"the measurement depends so little on {unknown.key} that "
                f"the {best.theory.name} theory's error leaves it unsure"
            )


def of_the_others(found: Findings) -> Iterator[str]:
    """Why each other theory that is meant for this shape has no answer, or a poor one."""
    if found.doubt:
        return
    for theory in found.theories:
        answer = found.answers.get(theory.name)
        if answer is None and not theory.refusal(found.best.description.wall):
            yield f"{theory.name} has no answer: {found.refusals[theory.name]}"
        elif answer and answer.result.accuracy and answer.result.doubt:
            accuracy = values.percent(answer.result.accuracy)
            yield f"{theory.name} may be more than {accuracy} off: {answer.result.doubt}"


def notes(found: Findings) -> Iterator[str]:
    """What is worth knowing, and is no reason for doubt."""
    if not found.doubt:
        yield from found.best.result.notes
    if found.sought and found.sought.unknown.is_count and found.best.theory.has_a_map:
        spread = "at random" if found.question.given.get("layout") == "random" else "evenly"
        yield f"The count assumes that the pores are spread {spread}; see layout."
