"""The list of theories, and which of them a wall is put to."""

from poreleak.geometry.walls import Wall
from poreleak.parameters import values
from poreleak.theory.base import USUAL_EFFORT, Effort, Theory
from poreleak.theory.formulas import Model, Refined, Rough
from poreleak.theory.on_a_grid import Grid
from poreleak.theory.on_a_network import ExactOnANetwork, WellMixed
from poreleak.theory.on_a_round_wall import Exact

# The better come later. Theories for different families of walls may share a name.
THEORIES: list[type[Theory]] = [Model, Rough, WellMixed, Refined, Exact, ExactOnANetwork, Grid]


def names() -> list[str]:
    return list(dict.fromkeys(theory.name for theory in THEORIES))


def named(name: str, wall: Wall, effort: Effort = USUAL_EFFORT) -> Theory:
    """The theory of this name for the wall, or else one that will say why it refuses."""
    name = values.choice("theory", name, names())
    namesakes = [theory for theory in THEORIES if theory.name == name]
    fitting = [theory for theory in namesakes if wall.family in theory.families]
    return (fitting or namesakes)[0](effort)


def for_wall(wall: Wall, effort: Effort = USUAL_EFFORT) -> list[Theory]:
    """A theory for each name, up to the best that takes the wall. Each has a row in an answer."""
    theories = [named(name, wall, effort) for name in names()]
    while wall.family not in theories[-1].families:
        theories.pop()
    return theories


def best_for(wall: Wall, effort: Effort = USUAL_EFFORT) -> Theory:
    """The theory to trust on this wall, wherever it has an answer."""
    return for_wall(wall, effort)[-1]
