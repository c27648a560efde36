"""What a theory is asked, and how its result becomes the curves that an experiment would see."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from poreleak.errors import ImpossiblePoint
from poreleak.estimation.steps import steps_for
from poreleak.lab.description import Description
from poreleak.lab.precision import FRACTIONAL
from poreleak.parameters import keys, values
from poreleak.theory import lipid, population
from poreleak.theory.base import Result
from poreleak.theory.curve import Curve
from poreleak.theory.law import Symbols
from poreleak.theory.posed import Posed

WELL_MIXED = 0.05  # a rate that is further than this from a well-mixed vesicle's gets a warning
WORTH_A_REMARK = 0.005
# An open sphere's half-life is this share under that of an exponential with the same mean. The
# difference goes about as the square of the share of the time that is spent reaching the wall.
UNEVEN_START = 0.34
UNLIKE_AN_EXPONENTIAL = 0.6  # a half-life over the mean time; an exponential's is 0.69


class Curves(NamedTuple):
    """All that a maker has to say of one result."""

    escape: Curve  # of a first escape, which gives κ and the mean time
    seen: Curve  # what a half-life or a decay measures
    steady_rate: float | None  # κ of free molecules that start everywhere, which sets the flux
    added: dict[str, float]  # columns
    remarks: list[str]  # sentences
    caveats: list[str]  # why the curves may be far less sure than the result


class Maker(ABC):
    """A way from a description to its curves, through one result of any theory."""

    def __init__(self, description: Description) -> None:
        """Raises ImpossiblePoint if its pores were to be there from the start, and none is."""
        self.description = description
        if description.has_pores and not (description.rho or description.population.formation_rate):
            raise ImpossiblePoint("comes to less than half a pore, which rounds to none", key="rho")

    @abstractmethod
    def posed(self) -> Posed:
        """What the theory is to solve. Its pores are placed only if the theory needs them."""

    @abstractmethod
    def curves(self, result: Result) -> Curves:
        """The curves, given what the theory found."""


class OneOrganelle(Maker):
    """The theory's own law, taken through each step."""

    def posed(self) -> Posed:
        description = self.description
        wall, open_share = description.wall, description.rho * description.usable
        symbols = Symbols(wall.nu, open_share, description.pore.r_hat, description.channel)
        place = functools.partial(description.to_point, gated=False)
        return Posed(
            wall, symbols, place, description.membrane_permeability, description.is_well_mixed
        )

    def curves(self, result: Result) -> Curves:
        steps = steps_for(self.description)
        escape = seen = result.law
        added: dict[str, float] = {}
        for step in steps:
            seen = step.applied_to(seen)
            if step.delays_escape:
                escape = step.applied_to(escape)
            added |= step.columns(escape)
        remarks = [step.remark for step in steps if step.remark]
        steady_rate = result.drained_share / result.law.from_everywhere.mean_time
        return Curves(escape, seen, steady_rate, added, remarks, [])


class BleachedRegion(OneOrganelle):
    """A recovery, which binding turns as it does an escape. No steady flux goes with it."""

    def curves(self, result: Result) -> Curves:
        remark = "Its curve is far from one exponential, so no one rate describes it."
        curves = super().curves(result)._replace(steady_rate=None)
        is_unlike = curves.seen.half_life < UNLIKE_AN_EXPONENTIAL * curves.seen.mean_time
        return curves._replace(remarks=[*curves.remarks, *[remark] * is_unlike])


class ManyVesicles(Maker):
    """A population's own curve, which asks the theory only how fast one open pore empties it.

    That is κ/n, for the mean vesicle with its n open pores, but at least one, and with no binding
    and no leaky membrane. So vesicles that are all alike have the rate of one organelle.
    """

    def posed(self) -> Posed:
        return OneOrganelle(self._mean_vesicle()).posed()

    def _mean_vesicle(self) -> Description:
        description = self.description
        given = description.given.without(*keys.POPULATION, "bound_fraction")
        if not description.has_pores:
            return Description(given, description.precision, description.body)
        given = given.without("membrane_permeability")
        if (self._pores.open_pores or 0) >= 1:
            return Description(given, description.precision, description.body)
        description.counting.check_count_is_kept()
        if description.measured:
            given |= {"open_probability": 1 / len(description.measured.rows)}
        else:
            given = given.without(*keys.AMOUNTS, "open_probability") | {"pore_count": 1}
        return Description(given, FRACTIONAL, description.body)

    @functools.cached_property
    def _pores(self) -> population.Occupancy:
        description, given = self.description, self.description.population
        if not description.has_pores:
            return population.NO_PORES
        open_time = given.open_time and given.open_time / description.seconds_for("open_time")
        if given.formation_rate:
            rate = given.formation_rate * description.seconds_for("formation_rate")
            return population.Forming(rate, open_time) if open_time else population.Forming(rate)
        kind = population.Poisson if given.is_by_chance else population.Equal
        gate = population.Gate(description.open_probability, open_time or 0.0)
        return kind(description.total_pores or 0, gate, given.goes_by_area(description.counted_by))

    def curves(self, result: Result) -> Curves:
        description, open_pores = self.description, self._pores.open_pores
        by_a_pore = 1 / result.law.mean_time / max(open_pores or 0, 1)
        by_lipid = description.membrane_permeability / description.wall.depth
        free, spread = 1 - description.binding.fraction, description.population.radius_spread
        curve = population.Population(self._pores, spread, free * by_a_pore, free * by_lipid)
        steady_rate = None if open_pores is None else open_pores * by_a_pore + by_lipid
        unmixed = self._unmixed(result, by_a_pore, by_lipid)
        remarks, caveats = list(self._remarks(curve, unmixed)), list(self._caveats(unmixed))
        return Curves(curve, curve, steady_rate, {}, remarks, caveats)

    def _unmixed(self, result: Result, by_a_pore: float, by_lipid: float) -> float:
        """The share by which the mean vesicle's release differs from that of a well-mixed one."""
        description = self.description
        if not description.has_pores:
            return abs(1 / (result.law.mean_time * by_lipid) - 1)
        assert description.area
        alone = description.pore.permeability / (description.area * description.wall.depth)
        by_pores = abs(by_a_pore / alone - 1) if result.accuracy else 0.0
        on_the_way = by_lipid * lipid.open_wall(description.wall.nu).mean_time
        reaching = result.time_to_reach / result.law.mean_time
        return max(by_pores, on_the_way / (1 + on_the_way), UNEVEN_START * reaching**2)

    def _remarks(self, curve: Curve, unmixed: float) -> Iterator[str]:
        description, given = self.description, self.description.population
        waits = given.open_time or given.formation_rate
        if description.has_pores and waits:
            yield "That is once a pore is open, and leaves out the wait for one."
        elif description.has_pores and description.membrane_permeability:
            yield "That is for the way out through an open pore."
        if curve.ever_leaves < 1 - WORTH_A_REMARK:
            yield "The half-life, mean time and rate are those of the molecules that ever leave."
        if WORTH_A_REMARK < unmixed <= WELL_MIXED:
            error = values.percent(unmixed)
            yield f"Taking each vesicle to be well mixed adds an error of up to about {error}."

    def _caveats(self, unmixed: float) -> Iterator[str]:
        description, given = self.description, self.description.population
        if unmixed > WELL_MIXED:
            yield (
                "a population takes each vesicle to be well mixed, but the mean one's release is "
                f"{values.percent(unmixed)} from that, so the answer may be as far off"
            )
        count = description.total_pores
        if count and count < 1 and description.count_is_a_mean and not given.is_by_chance:
            yield (
                f"that gives each vesicle of the mean size {values.figures(count, 2)} of a pore; "
                "if some have one and some none, give occupancy poisson"
            )


def maker_for(description: Description) -> Maker:
    if description.population.named:
        return ManyVesicles(description)
    return (OneOrganelle if description.counts_escapes else BleachedRegion)(description)
