"""The closed forms, as theories: the paper's model, its refinement, and narrow escape."""

from typing import ClassVar

from poreleak.errors import UserError
from poreleak.geometry.walls import Wall
from poreleak.parameters import values
from poreleak.theory import model, refined, rough, starts
from poreleak.theory.base import Result, Theory
from poreleak.theory.law import Law
from poreleak.theory.posed import Posed


class Formula(Theory):
    """A theory that is written down, and so places no pores."""

    is_a_formula = True
    needs_whole_pores = False


class RoundResult(Result):
    """A result on a sheet, cylinder or sphere."""

    def __init__(self, posed: Posed, from_everywhere: Law, accuracy: float | None) -> None:
        super().__init__(posed, starts.from_start(from_everywhere, posed.wall), accuracy)
        self.time_to_reach = starts.time_to_reach(posed.wall)


class ModelResult(RoundResult):
    """The paper's result, in which a channel costs what its own equation says."""

    @property
    def columns(self) -> dict[str, float | None]:
        nu, _, r, channel = self.posed.symbols
        return {"slope": model.slope(nu, r, channel)}

    def time_behind(self, resistance: float) -> float:
        nu, rho, r, _ = self.posed.symbols
        sigma = model.sigma(r)
        return resistance * (sigma / 2 + (2 - sigma) / (2 * nu * rho))


class Model(Formula):
    """The model of Yang and Koslover."""

    name = "model"
    families = ("round",)
    elsewhere = "it is for a sheet, cylinder or sphere"
    advice = "No theory is reliable here: take the model as a rough guide, and simulate."

    def _solve(self, posed: Posed) -> Result:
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
        return f"The formula is good to {values.percent(refined.ACCURACY)} here."


class Refined(Formula):
    """The paper's model with what it misses: neighbours, and the wall's curvature."""

    name = "refined"
    families = ("round",)
    elsewhere = "the refined formula is for a sheet, cylinder or sphere"
    advice = f"Trust refined: it is within {values.percent(refined.ACCURACY)} here."

    def _solve(self, posed: Posed) -> Result:
        return RefinedResult(posed, refined.law(*posed.symbols), refined.ACCURACY)

    def caution(self, doubt: str) -> str:
        accuracy = values.percent(refined.ACCURACY)
        return f"the refined formula may be more than {accuracy} off here: {doubt}"


class RoughResult(Result):
    """The leading order's result, which is never to be trusted."""

    @property
    def doubt(self) -> str:
        return "it is the leading order for small pores, and knows nothing of the shape"


class Rough(Formula):
    """The leading order of narrow escape, which stands in for the model on any other shape."""

    name = "model"
    families: ClassVar[tuple[str, ...]] = ("mesh",)
    solver: ClassVar[str] = "grid"  # the theory to use instead

    def refusal(self, wall: Wall) -> str | None:
        if wall.regions.exit_count:
            return f"no formula knows of exits; the theory {self.solver} does"
        return super().refusal(wall)

    def _solve(self, posed: Posed) -> Result:
        return RoughResult(posed, rough.law(*posed.symbols), accuracy=None)

    @property
    def tolerance(self) -> float:
        return 5e-5  # a built shape's proportions have five figures

    def caution(self, doubt: str) -> str:
        return f"this is only rough: {doubt}. Use the theory {self.solver}, or poreleak simulate"
