"""The closed forms, as theories: the paper's model, its refinement, and narrow escape."""

from abc import abstractmethod
from typing import ClassVar

from poreleak.errors import UserError
from poreleak.geometry.walls import Wall
from poreleak.parameters import values
from poreleak.theory import lipid, model, refined, rough, starts
from poreleak.theory.base import Result, Theory
from poreleak.theory.law import Law
from poreleak.theory.limits import ACCURACY
from poreleak.theory.posed import Posed


class Formula(Theory):
    """A theory that is written down, and so places no pores."""

    is_a_formula = True
    needs_whole_pores = False


class RoundResult(Result):
    """A result on a sheet, cylinder or sphere."""

    def __init__(self, posed: Posed, by_pores: Law | None, accuracy: float | None) -> None:
        """`by_pores` is the law from everywhere with a tight lipid, if there are any pores."""
        leak = lipid.added(posed, lipid.open_wall(posed.wall.nu), by_pores)
        super().__init__(posed, starts.from_start(leak.law, posed.wall), accuracy)
        self.share_lipid, self.time_to_reach = leak.share_lipid, starts.time_to_reach(posed.wall)
        self._error_of_the_lipid = lipid.error_beside_pores(posed, leak) if by_pores else 0.0
        if accuracy and self._error_of_the_lipid > accuracy:
            self.accuracy = self.half_life_accuracy = self._error_of_the_lipid

    @property
    def remarks(self) -> list[str]:
        if self._error_of_the_lipid != self.accuracy:
            return []
        error = values.percent(self._error_of_the_lipid)
        return [f"But taking the lipid and the pores side by side is good only to about {error}."]


class RoundTheory(Theory):
    """A theory for a sheet, cylinder or sphere. With no pores, all have one exact answer."""

    families = ("round",)

    def _solve(self, posed: Posed) -> Result:
        return self._with_pores(posed) if posed.symbols.rho else RoundResult(posed, None, ACCURACY)

    @abstractmethod
    def _with_pores(self, posed: Posed) -> Result:
        """Its result where there are some."""


class ModelResult(RoundResult):
    """The paper's result, in which a channel costs what its own equation says."""

    @property
    def columns(self) -> dict[str, float | None]:
        nu, _, r, channel = self.posed.symbols
        return {"slope": model.slope(nu, r, channel)}

    def _time_behind_pores_alone(self, resistance: float) -> float:
        nu, rho, r, _ = self.posed.symbols
        sigma = model.sigma(r)
        return resistance * (sigma / 2 + (2 - sigma) / (2 * nu * rho))


class Model(Formula, RoundTheory):
    """The model of Yang and Koslover."""

    name = "model"
    elsewhere = "it is for a sheet, cylinder or sphere"
    advice = "No theory is reliable here: take the model as a rough guide, and simulate."

    def _with_pores(self, posed: Posed) -> Result:
        return ModelResult(posed, model.law(*posed.symbols), accuracy=None)


class RefinedResult(RoundResult):
    """The refined formula's result, which is in doubt outside the range that it was fitted in."""

    half_life_accuracy = refined.ACCURACY

    @property
    def doubt(self) -> str | None:
        try:
            return refined.outside_range(self.posed.point)
        except UserError as error:  # no whole pores come near
            return str(error)

    @property
    def basis(self) -> str:
        return f"The formula is good to {values.percent(self.half_life_accuracy)} here."


class Refined(Formula, RoundTheory):
    """The paper's model with what it misses: neighbours, and the wall's curvature."""

    name = "refined"
    elsewhere = "the refined formula is for a sheet, cylinder or sphere"
    advice = f"Trust refined: it is within {values.percent(refined.ACCURACY)} here."

    def _with_pores(self, posed: Posed) -> Result:
        return RefinedResult(posed, refined.law(*posed.symbols), refined.ACCURACY)

    def caution(self, doubt: str) -> str:
        accuracy = values.percent(refined.ACCURACY)
        return f"the refined formula may be more than {accuracy} off here: {doubt}"


class RoughResult(Result):
    """The leading order's result, which is never to be trusted."""

    def __init__(self, posed: Posed) -> None:
        _, rho, r, channel = posed.symbols
        by_pores = rough.law(1 / posed.wall.depth, rho, r, channel) if rho else None
        leak = lipid.added(posed, lipid.WELL_MIXED, by_pores)
        super().__init__(posed, leak.law, accuracy=None)
        self.share_lipid = leak.share_lipid

    @property
    def doubt(self) -> str:
        return "it is the leading order for small pores, and knows nothing of the shape"


class Rough(Formula):
    """The leading order of narrow escape, which stands in for the model on any other shape."""

    name = "model"
    families: ClassVar[tuple[str, ...]] = ("mesh",)
    solver: ClassVar[str] = "grid"  # the theory to use instead

    def refusal(self, wall: Wall) -> str | None:
        if wall.regions.has_a_bleach:
            return f"no formula knows of a bleach; the theory {self.solver} does"
        if wall.regions.exit_count:
            return f"no formula knows of exits; the theory {self.solver} does"
        return super().refusal(wall)

    def _solve(self, posed: Posed) -> Result:
        return RoughResult(posed)

    @property
    def tolerance(self) -> float:
        return 5e-5  # a built shape's proportions have five figures

    def caution(self, doubt: str) -> str:
        return f"this is only rough: {doubt}. Use the theory {self.solver}, or poreleak simulate"
