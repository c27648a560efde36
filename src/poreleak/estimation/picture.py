"""The figure of a single question."""

from pathlib import Path

from poreleak.estimation import curves
from poreleak.estimation.findings import Findings
from poreleak.figures import answers
from poreleak.parameters import values


def draw(path: Path, found: Findings, answer_in_words: str) -> None:
    """Draw the best answer's curve, beside any decay with its fit and any map of mean times."""
    decay = None
    if found.sought and (interval := found.sought.interval):
        fit, name = interval.decay.fit, Path(found.question.given["decay"]).name
        rate = values.with_interval(fit.rate, "per s", fit.interval(interval.curve))
        title = f"{name}: a rate of {rate}\n{answer_in_words}"
        decay = answers.Fitted(title, fit.trace, fit.window.kept, fit.fitted(interval.curve))
    best = found.best
    release = curves.release_of(best)
    curve = answers.Released("" if decay else answer_in_words, *release)
    mapped = best.result if best.has_a_map else None
    answers.draw(path, best.description, curve, mapped, decay)
