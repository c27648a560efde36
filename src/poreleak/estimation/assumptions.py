"""What an answer rests on that the user never chose, wherever that could change it by a fifth."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from poreleak.errors import UserError, collecting
from poreleak.estimation.search.search import BeyondReach
from poreleak.estimation.what_if import Footing, Forward
from poreleak.lab import columns
from poreleak.lab.description import Description
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.parameters.units import Nanometres
from poreleak.theory import lipid, theories

WORTH_SAYING = 1.2  # a factor on the answer
MEMBRANE = "membrane"  # the topic of its thickness and of what is outside
# A measured pore has its thickness and its outside in it already.
SETTLE_THE_LENGTH = (*keys.twins_of("channel_length"), "pore_permeability")
SETTLE_THE_OUTSIDE = ("outside", "pore_permeability", "conductance")
BILAYER = Nanometres(4)
ORDINARY_OPENINGS = (1e-3, 1e-2, 0.1, 1.0)  # s
AROUND_A_SPHERE = 1 / 3  # V/(4πRD), in R²/D
SLOWEST_SOLUTE = 0.01  # µm²/s, under that of a ribosome in cytoplasm
MUCH = 0.2  # of the organelle's content


class Assumption(NamedTuple):
    """One thing that an answer takes for granted."""

    factor: float  # by which the answer could be otherwise
    topic: str  # the same for every question that assumes this, whatever its figures
    text: str  # whole sentences


def _membrane(footing: Footing) -> Assumption | None:
    """A pore is a hole in a wall of no thickness, and a molecule that is through never returns."""
    description = footing.description
    if not (description.has_pores and description.radius_nm) or description.rho >= 1:
        return None
    given, changes = description.given, dict[str, Any]()
    if not given.only(SETTLE_THE_LENGTH):
        changes["channel_length"] = BILAYER
    if not given.only(SETTLE_THE_OUTSIDE):
        changes["outside"] = "bath"
    if not changes:
        return None
    is_thin = "channel_length" in changes
    taken = "a membrane with no thickness" if is_thin else "molecules that never come back"
    real = {"channel_length": f"a {BILAYER:g} nm bilayer", "outside": "water outside"}
    options = {"channel_length": f"--channel-length {BILAYER:g}nm", "outside": "--outside bath"}
    try:
        factor, words, subject = footing.otherwise(Given(changes))
        result = f"{subject} is about {words}"
    except BeyondReach:
        factor, result = math.inf, "nothing would fit"
    except UserError:  # it cannot be worked out
        return None
    instead, typed = " and ".join(map(real.__getitem__, changes)), map(options.__getitem__, changes)
    text = f"That is for {taken}. With {instead}, {result} ({' '.join(typed)})."
    return Assumption(factor, MEMBRANE, text)


def _stirring(footing: Footing) -> Assumption | None:
    """What has got clear of its pore, or through the lipid, is swept away.

    In still water it would pile up around a sphere, which adds V/(4πRD) to the time spent inside.
    """
    description = footing.description
    outside = description.pore.outside
    is_chosen_a_sink = description.given.get("outside") == "sink"
    meets_water = outside == "bath" or (description.membrane_permeability and not is_chosen_a_sink)
    is_a_free_sphere = description.wall.name == "sphere" and not description.phi
    if description.is_well_mixed or not (meets_water and is_a_free_sphere and footing.free_time):
        return None
    factor = 1 + AROUND_A_SPHERE / footing.free_time
    text = (
        "That takes the water outside to be stirred right up to the membrane. In still water, "
        f"molecules come back, and spend about {values.figures(factor, 2)} times as long inside."
    )
    return Assumption(factor, "stirring", text)


def _gating(footing: Footing) -> Assumption | None:
    """A pore that is open for a share of the time acts as that share of a pore."""
    description = footing.description
    if (
        description.open_probability == 1
        or description.population.open_time
        or not footing.free_time
    ):
        return None
    if not (pores := columns.described(description)["total_pores"]):
        return None
    open_pores, reasons, factor = pores * description.open_probability, [], WORTH_SAYING
    if open_pores < 1:
        reasons.append(f"only {values.figures(open_pores, 2)} pores are open on average")
        factor = max(factor, 1 / open_pores)
    if description.seconds:
        free_share = 1 - description.binding.fraction
        by_pores = (
            1 / footing.free_time - description.membrane_permeability / description.wall.depth
        )
        by_one_pore = free_share * max(by_pores, 0) / (description.seconds * open_pores)
        emptied = {time: -math.expm1(-by_one_pore * time) for time in ORDINARY_OPENINGS}
        if long_enough := [time for time, share in emptied.items() if share >= MUCH]:
            time, share = values.time_shown(long_enough[0]), emptied[long_enough[0]]
            reasons.append(f"one opening of {time} would let out {values.percent(share)}")
            factor = max(factor, 1 + by_one_pore * ORDINARY_OPENINGS[-1] / max(open_pores, 1) ** 2)
    if not reasons:
        return None
    why = ", and ".join(reasons)
    text = (
        f"That takes gating to be fast, but {why}. With slow gating, escape takes longer: "
        "estimate takes a pore's open_time (--open-time 10ms)."
    )
    return Assumption(factor, "gating", text)


def _room_for_the_molecule(footing: Footing) -> Assumption | None:
    """The molecule's centre can reach the wall itself."""
    description = footing.description
    size = description.given.get("molecule_radius")
    if not (size and description.radius_nm):
        return None
    share = max(1 - size / description.radius_nm, 0) ** description.wall.nu
    text = (
        f"That lets the molecule's centre reach the wall, but at {values.figures(size)} nm it "
        f"reaches only {values.percent(share)} of the volume. {_sizes_to_give(footing, size)}"
    )
    return Assumption(1 / share if share else math.inf, "molecule", text)


def _sizes_to_give(footing: Footing, size: float) -> str:
    given, shown = footing.description.given, keys.KEYS["radius"].shown
    if footing.unknown == "radius":
        return f"The wall's own radius is {values.figures(size)} nm more than that."
    # A radius loses the molecule's own once, and a distance across the shape twice.
    losses = {"radius": size, "thickness": 2 * size}
    losses |= {"length": 2 * size} if given["geometry"] == "capsule" else {}
    less = {key: given[key] - loss for key, loss in losses.items() if given.get(key, 0) > loss}
    if not less:
        return f"Unless you have done so, give a shape that is {shown(size)} smaller all round."
    options = (f"{keys.KEYS[key].option} {shown(x).replace(' ', '')}" for key, x in less.items())
    return f"If you gave the wall's own size, give {' '.join(options)}."


def _apparent_permeability(footing: Footing) -> Assumption | None:
    """A measured permeability is κV/A, which binding lowers, and not the membrane's own."""
    description, free_time = footing.description, footing.free_time
    if footing.measured != "permeability" or not (description.binding.fraction and free_time):
        return None
    mean_time = description.binding.mean_time(free_time)
    row = columns.in_lab_units(description, 1 / mean_time, steady_rate=1 / free_time)
    own = values.figures(row["free_permeability_um_per_s"] or 0)
    text = (
        "That takes the permeability to be the apparent one, which binding lowers; the membrane's "
        f"own is then {own} µm/s. If you gave the membrane's own, leave out --bound-fraction."
    )
    # Which was meant is said however little binds.
    return Assumption(max(mean_time / free_time, WORTH_SAYING), "permeability", text)


def _mixing(footing: Footing) -> Assumption | None:
    """With no diffusivity, reaching the wall takes no time. That is said if any solute would."""
    description = footing.description
    if not (description.is_well_mixed and description.radius_nm and footing.free_time):
        return None
    reaching = lipid.open_wall(description.wall.nu).mean_time * (description.radius_nm / 1000) ** 2
    least = reaching / ((WORTH_SAYING - 1) * footing.free_time * description.seconds_for("radius"))
    if least < SLOWEST_SOLUTE:
        return None
    text = (
        "That takes the inside to be well mixed, which needs a diffusivity well over "
        f"{values.figures(least, 1)} µm²/s; give --diffusivity if it may not be."
    )
    return Assumption(WORTH_SAYING, "mixing", text)


CHECKS: list[Callable[[Footing], Assumption | None]] = [
    _membrane,
    _stirring,
    _gating,
    _room_for_the_molecule,
    _apparent_permeability,
    _mixing,
]


def under(footing: Footing) -> list[Assumption]:
    """Every assumption that matters to this answer, the largest first."""
    with collecting():  # what the other questions have to say is not about this one
        found = [check(footing) for check in CHECKS]
    return sorted((one for one in found if one and one.factor >= WORTH_SAYING), reverse=True)


def under_a_walk(organelle: Description, row: Mapping[str, Any]) -> list[Assumption]:
    """The same for a simulation, given its `kappa`, `mean_time` and `half_life_s`."""
    if not row["kappa"]:
        return []
    value = row["kappa"]
    if organelle.seconds:
        value = row["half_life_s"] or math.log(2) * organelle.seconds / row["kappa"]
    free_time = max(organelle.binding.free_time(1 / row["kappa"]), 0)
    return under(Forward(organelle, theories.best_for(organelle.wall), value, free_time))
