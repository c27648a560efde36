"""What every theory is, and what it gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from poreleak.errors import NoPrediction
from poreleak.geometry.walls import Wall
from poreleak.parameters import keys, values
from poreleak.theory import lipid
from poreleak.theory.law import Law
from poreleak.theory.limits import ACCURACY
from poreleak.theory.posed import Posed


@dataclass(frozen=True)
class Effort:
    """How hard the solvers try. The fields are the user's keys."""

    exact_pore_limit: int = keys.default("exact_pore_limit")
    grid_tolerance: float = keys.default("grid_tolerance")


USUAL_EFFORT = Effort()


class Result:
    """One theory's solution: the law of a free molecule's first escape, and how far to trust it.

    The defaults are those of a closed form, with no exits and no map.
    """

    error: float | None = None  # a bound on the mean time's, which the theory found for itself
    share_exit: float | None = None  # of the molecules, where there are exits
    drained_share = 1.0  # of the volume: a piece with no way out adds nothing to the flux
    share_lipid: float | None = None  # of the molecules, where the membrane itself leaks
    time_to_reach = 0.0  # the part of the mean time that is spent getting to the wall
    half_life_accuracy: float | None = None  # where that is not the accuracy of the mean

    def __init__(self, posed: Posed, law: Law, accuracy: float | None) -> None:
        """`accuracy` is that of the mean time, or None if the theory is only a rough guide."""
        self.posed, self.law, self.accuracy = posed, law, accuracy

    @property
    def doubt(self) -> str | None:
        """Why the mean time may be less accurate than that, if it may."""
        return None

    @property
    def doubt_of_the_curve(self) -> str | None:
        """Why the curve is not to be trusted, though the mean may be."""
        return None

    @property
    def basis(self) -> str:
        """A sentence on how sure the arithmetic is."""
        if self.accuracy is None:
            return (
                "No theory is reliable here, so this is only a rough guide: use poreleak simulate."
            )
        accuracy = values.percent(self.half_life_accuracy or self.accuracy)
        return f"The calculation is good to {accuracy}."

    @property
    def bottleneck(self) -> str | None:
        """A sentence on which stage of the way limits release, if the shape has such stages."""
        return None

    @property
    def notes(self) -> list[str]:
        """Sentences on where the theory did less than it was asked to."""
        return []

    @property
    def remarks(self) -> list[str]:
        """Sentences on the method, for those who ask for everything."""
        return []

    @property
    def columns(self) -> dict[str, float | None]:
        """What only this theory can add to a row."""
        return {}

    def survival(self, times: np.ndarray) -> np.ndarray:
        """The law's, to the theory's full accuracy even if that is slow."""
        return self.law.survival(times)

    def time_behind(self, resistance: float) -> float:
        """What the mean time gains from this length of channel behind each pore.

        A way out that takes the share s of the molecules passes s² of its own slowing on.
        """
        by_pores = 1 - (self.share_lipid or 0)
        return by_pores and by_pores**2 * self._time_behind_pores_alone(resistance)

    def _time_behind_pores_alone(self, resistance: float) -> float:
        """LV/(ρA), which on a round wall is L/(νρ)."""
        return resistance * self.posed.wall.depth / self.posed.symbols.rho

    def time_map(self) -> Any:
        """The mean time from each place, ready to draw or save, if the theory `has_a_map`."""
        raise NotImplementedError


class MixedResult(Result):
    """The lipid's own rate, which is all that can be said with no diffusivity, for any shape."""

    share_lipid = 1.0

    def __init__(self, posed: Posed) -> None:
        super().__init__(posed, lipid.alone(posed.lipid_rate, lipid.WELL_MIXED).law, ACCURACY)

    @property
    def basis(self) -> str:
        return "For a well-mixed inside, the calculation is exact."


@dataclass(frozen=True)
class Theory(ABC):
    """A way to find the law of escape without simulating."""

    name: ClassVar[str]  # of its row, and for `predict`
    families: ClassVar[tuple[str, ...]]  # of the walls that it takes
    elsewhere: ClassVar[str] = "it does not take such a shape"  # why it takes no others
    advice: ClassVar[str] = ""  # printed under the table, when it is the theory to trust
    is_a_formula: ClassVar[bool] = False  # so it is instant, and takes any ρ
    needs_whole_pores: ClassVar[bool] = True  # when their number is sought
    has_a_map: ClassVar[bool] = False
    figures: ClassVar[int] = 3  # that it can stand behind

    effort: Effort = USUAL_EFFORT

    def refusal(self, wall: Wall) -> str | None:
        """Why it takes no point on this wall, if it takes none."""
        return None if wall.family in self.families else self.elsewhere

    def solve(self, posed: Posed) -> Result:
        """Its result, or NoPrediction with the reason why it has none."""
        if reason := self.refusal(posed.wall):
            raise NoPrediction(reason)
        return MixedResult(posed) if posed.is_well_mixed else self._solve(posed)

    @abstractmethod
    def _solve(self, posed: Posed) -> Result:
        """Its result on a wall that it takes."""

    @property
    def settings(self) -> float | None:
        """The part of its effort that can change its result, for a cache to be kept by."""
        return None

    @property
    def guess(self) -> "Theory | None":
        """A cheaper theory, which tells a search where to look."""
        return None

    @property
    def formula(self) -> "Theory | None":
        """The closed form that is nearest to it: itself, or the last of its guesses."""
        return self if self.is_a_formula else self.guess and self.guess.formula

    @property
    def stand_in(self) -> "Theory":
        """A theory that is cheap, and whose answer moves with the keys much as this one's does."""
        return self.guess or self

    @property
    def explaining(self) -> "Theory | None":
        """A theory that is quick enough to say where a simulation's time went."""
        return self.formula

    @property
    def tolerance(self) -> float:
        """How nearly a search should match a measurement, as a share of it."""
        return 2e-6

    def caution(self, doubt: str) -> str:
        """A warning for a result of this theory that has a doubt."""
        return f"{self.name} is not to be trusted: {doubt}. Use poreleak simulate"
