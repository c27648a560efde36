"""The theory between a campaign's points, for the lines in its figures."""

from collections.abc import Mapping
from contextlib import suppress

from poreleak.errors import UserError, collecting
from poreleak.estimation.answer import answer_by, posed_by
from poreleak.lab.description import Description
from poreleak.lab.organelle import Organelle
from poreleak.lab.precision import FRACTIONAL, SMOOTH
from poreleak.parameters import keys, kinds, units
from poreleak.theory import theories
from poreleak.theory.base import Effort

QUICK = Effort(exact_pore_limit=40)  # since a figure asks the solver hundreds of times


def quick_theory(organelle: Organelle, key: str, value: float) -> Mapping[str, float | None] | None:
    """The organelle's rates with one key changed, by the cheapest theory that is to be trusted.

    There are none unless pores are spread evenly on a round wall. Anywhere else, each place along
    a line would be another arrangement of pores, or take the solver seconds.
    """
    is_even = organelle.wall.family == "round" and not organelle.point.pores.is_listed
    if not is_even or isinstance(keys.KEYS[key].kind, kinds.Whole):
        return None
    if keys.KEYS[key].kind.symbol == units.LENGTH.symbol:
        value = units.Nanometres(value)  # a plain number would be in R
    precision = FRACTIONAL if key == "pore_count" else SMOOTH
    with collecting(), suppress(UserError):  # as where pores overlap, or the solver declines
        description = Description(organelle.given | {key: value}, precision)
        posed = posed_by(description).placed()
        for theory in theories.for_wall(description.wall, QUICK):
            answer = answer_by(theory, description, posed)
            if answer.result.accuracy and not answer.result.doubt:
                return answer.rates
    return None
