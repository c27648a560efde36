"""A question from start to finish: its answer, what to warn of, and its picture."""

from pathlib import Path

from poreleak.errors import inform, warn
from poreleak.estimation import doubts, sentences
from poreleak.estimation.findings import Findings
from poreleak.estimation.question import Question
from poreleak.estimation.solving import findings_for
from poreleak.parameters import outputs, values
from poreleak.parameters.given import Given


def ask(given: Given, is_brief: bool = False, shows_every_theory: bool = False) -> Findings:
    """Answer what these keys ask, and warn of all that bears on the answer.

    A brief answer says in its own sentences what it rests on. The other theories are warned of
    only where the output shows them side by side, or none is better than a rough guide.
    """
    outputs.guarded(given)
    found = findings_for(Question.of(given))
    interval = found.sought and found.sought.interval
    for doubt in interval.doubts if interval else ():
        warn(f"{given['decay']}: {doubt}")
    say_doubts(found)
    asides = list(doubts.of_the_others(found))
    if shows_every_theory:
        for aside in asides:
            warn(aside)
    elif found.is_only_rough and asides:
        warn(f"{found.best.theory.name} is only a rough guide, and {'; '.join(asides)}")
    for text in () if is_brief else (*doubts.caveats(found), *doubts.assumed(found)):
        warn(text)
    if "plot" in given:
        _plot(Path(given["plot"]), found)
    return found


def say_doubts(found: Findings) -> None:
    """Give the warnings and notes that every form of an answer has."""
    for doubt in doubts.of_the_best(found):
        warn(doubt)
    for note in doubts.notes(found):
        inform(note)


def _plot(path: Path, found: Findings) -> None:
    from poreleak.figures import answers

    decay = None
    if found.sought and (interval := found.sought.interval):
        fit, name = interval.decay.fit, Path(found.question.given["decay"]).name
        rate = values.with_interval(fit.rate, "per s", fit.interval(interval.curve))
        title = f"{name}: a rate of {rate}\n{sentences.first_line(found)}"
        decay = answers.Fitted(title, fit.trace, fit.window.kept, fit.fitted(interval.curve))
    best = found.best
    answers.draw(path, best.description, best.result if best.theory.has_a_map else None, decay)
