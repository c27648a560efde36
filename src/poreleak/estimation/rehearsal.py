"""Goes through a question with no real theory, to learn at once whether it has all its keys."""

from poreleak.estimation.answer import answer_by, posed_by
from poreleak.estimation.question import Question
from poreleak.estimation.solving import search_for
from poreleak.geometry.walls import Wall
from poreleak.lab.description import Description
from poreleak.parameters.given import Given
from poreleak.theory.base import Result, Theory
from poreleak.theory.law import Law
from poreleak.theory.posed import Posed


class StandIn(Theory):
    """Gives the same exponential for everything. Its answers are never shown."""

    name = "stand-in"

    def refusal(self, wall: Wall) -> None:
        return None

    def _solve(self, posed: Posed) -> Result:
        return Result(posed, Law(1.0, lambda s: 1 / (1 + s), is_steep=False), accuracy=None)


def rehearse(given: Given) -> None:
    """Raise the UserError that asking would, unless that needs a solution."""
    question = Question.of(given)
    if question.measured:
        search = search_for(question)
        description = search.any_organelle()
        search.measured.predicted(answer_by(StandIn(), description))
    else:
        description = Description(question.described, question.precision)
        answer_by(StandIn(), description, posed_by(description).placed())
    description.name_unused()
