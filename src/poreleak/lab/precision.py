"""How far an organelle's values are rounded on their way to units of R and D."""

from typing import NamedTuple

from poreleak.parameters import values


class Precision(NamedTuple):
    """The figures that a ratio keeps, and whether a closed wall has a whole number of pores."""

    figures: int
    has_whole_pores: bool

    def rounded(self, value: float) -> float:
        return values.significant(value, self.figures)


# For a simulation, whose name must be short and exact, since it seeds the random numbers.
NAMED = Precision(6, has_whole_pores=True)
# For a theory, whose answer is smooth in its keys. Only the dust of converting units goes.
SMOOTH = Precision(14, has_whole_pores=True)
# For a search or an interval, in which the count of pores must be smooth too.
FRACTIONAL = Precision(14, has_whole_pores=False)
