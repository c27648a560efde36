"""A question from start to finish: its answer, what to warn of, and its picture."""

from pathlib import Path

from poreleak.errors import warn
from poreleak.estimation import question, sentences
from poreleak.estimation.estimate import Estimate
from poreleak.parameters import values
from poreleak.parameters.given import Given


def ask(given: Given, is_brief: bool = False) -> Estimate:
    """A brief answer holds its caveats itself, and shows no other theory."""
    question.check_plot(given)
    found = Estimate(given)
    if not is_brief or found.trusted == "model":
        for aside in found.asides:
            warn(aside)
    for caveat in () if is_brief else found.caveats:
        warn(caveat)
    if "plot" in given:
        _plot(Path(given["plot"]), found)
    return found


def _plot(path: Path, found: Estimate) -> None:
    from poreleak.figures import answers

    decay = None
    if found.decay and found.curve is not None:
        fit = found.decay.fit
        rate = values.with_interval(fit.rate, "per s", fit.interval(found.curve))
        title = f"{Path(found.given['decay']).name}: a rate of {rate}\n{sentences.answer_of(found)}"
        decay = answers.Fitted(title, fit.trace, fit.window.kept, fit.fitted(found.curve))
    answers.draw(path, found.best.organelle, found.best.solution, decay)
