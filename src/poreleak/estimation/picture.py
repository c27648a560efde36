"""The figure of a single question."""

from pathlib import Path

from poreleak.estimation import curves
from poreleak.estimation.answer import Answer
from poreleak.estimation.findings import Findings
from poreleak.estimation.wording import words_for
from poreleak.figures import answers


def draw(path: Path, found: Findings, answer_in_words: str) -> None:
    """Draw the best answer's curve, beside any decay with its fit and any picture of the shape."""
    decay = None
    if found.sought and (interval := found.sought.interval):
        fit, name = interval.decay.fit, Path(found.question.given["decay"]).name
        title = f"{name}: {interval.summary}\n{answer_in_words}"
        decay = answers.Fitted(title, fit.trace, fit.window.kept, fit.fitted(interval.curve))
    best = found.best
    release, words = curves.release_of(best), words_for(best.description)
    title = "" if decay else answer_in_words
    curve = answers.Released(title, *release, words.half_life_label, words.share_label)
    answers.draw(path, curve, _shape_of(best), decay)


def _shape_of(answer: Answer) -> answers.ShapePanel | None:
    if answer.has_a_map:
        return answers.ShapePanel.of_mean_times(answer.description, answer.result)
    if answer.description.wall.regions.has_a_bleach:
        return answers.ShapePanel.of_a_bleach(answer.description, answer.result)
    return None
