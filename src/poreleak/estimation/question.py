"""What is asked: the organelle, the experiment, the measurement and the unknown."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from poreleak.analysis.decays.leaks import FitKeys
from poreleak.errors import UserError
from poreleak.lab import bleach, checks, measured_pore
from poreleak.lab.body import with_geometry
from poreleak.lab.precision import SMOOTH, Precision
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.readers.traces.trace import TraceKeys
from poreleak.theory.base import Effort

# Why a solver's key is not used on the other shapes.
_OF_NO_USE = {
    "exact_pore_limit": "only a sphere has such a limit",
    "grid_tolerance": "this shape needs no grid",
}
_OTHER_WAYS_OUT = ("exit", "membrane_permeability", "formation_rate", "bleach")
_SIZES = ("radius", "semi_axes", *keys.FROM_A_FILE)


@dataclass(frozen=True)
class Question:
    """Keys that are checked to ask one thing. Making one reads no file and solves nothing."""

    given: Given  # all of them
    described: Given  # those of the organelle and the experiment
    measured: str | None  # the key of the measurement
    unknown: str | None  # the key that it decides
    effort: Effort
    precision: Precision

    @classmethod
    def of(cls, given: Given, precision: Precision = SMOOTH) -> "Question":
        """The question that these keys ask, or a UserError if they ask none or several."""
        _check_all_are_used(given)
        bleach.check(given)
        measured = _measurement_in(given)
        unknown = given.get("solve_for") or _usual_unknown(given)
        unknown = values.choice("solve_for", unknown, keys.SOLVABLE) if measured else None
        _check_a_plateau_has_its_pore(given, unknown)
        described = with_geometry(organelle_keys(given, has_traces="decay" in given))
        described |= given.only(["at"])
        for key in given.only(_OF_NO_USE):
            if described["geometry"] not in keys.KEYS[key].shapes:
                raise UserError(f"is not used: {_OF_NO_USE[key]}", key=key)
        return cls(given, described, measured, unknown, given.group(Effort), precision)


def trace_keys(given: Given) -> TraceKeys:
    """The keys for reading traces. `columns` and `where` are a file of pores', if there is one."""
    if "time_unit" in given and "time_step" in given:
        raise UserError(
            "is for a file with no times, and time_unit for one with; give one", key="time_step"
        )
    if "window" in given and given["window"][0] >= given["window"][1]:
        raise UserError("must end after it starts, as in 30s,400s", key="window")
    if isinstance(given.get("full"), tuple):
        given |= {"controls": given["full"]}
    return (given.without("columns", "where") if "pores" in given else given).group(TraceKeys)


def fit_keys(given: Given) -> FitKeys:
    """The keys for fitting traces. A `full` that names controls is the reader's to find."""
    return (given.without("full") if isinstance(given.get("full"), tuple) else given).group(FitKeys)


def organelle_keys(given: Given, has_traces: bool) -> Given:
    """The keys that describe the organelle and the experiment on it. A trace alone takes `at`."""
    described = given.only(keys.DESCRIBING).without("at")
    if has_traces and "pores" not in given:
        return described.without("columns", "where")
    return described


def _check_all_are_used(given: Given) -> None:
    if "solve_for" in given and not given.only(keys.MEASUREMENTS):
        raise UserError(f"is not used without {_options(keys.MEASUREMENTS)}", key="solve_for")
    for key in given.only(keys.OF_TRACES):
        if "decay" not in given:
            raise UserError("is not used without --decay", key=key)


def _check_a_plateau_has_its_pore(given: Given, unknown: str | None) -> None:
    """A row needs a pore, but a Poisson plateau gives λ = −ln(1 − share) alone, so tell that."""
    is_a_plateau = "released" in given and not given.only(("at", "membrane_permeability"))
    asks_for_a_mean = unknown == "pore_count" and given.get("occupancy") == "poisson"
    if is_a_plateau and asks_for_a_mean and not given.only(measured_pore.SIZES):
        mean = values.figures(-math.log1p(-given["released"]))
        raise UserError(
            f"is missing. That share means {mean} pores in a vesicle on average, whatever their "
            "size; for the rest give it, such as 1nm, or else conductance or pore_permeability",
            key="pore_radius",
        )


def _measurement_in(given: Given) -> str | None:
    """The key of the one measurement, or None if the question goes forward from the pores."""
    measured = list(given.only(keys.MEASUREMENTS))
    asked = measured if "solve_for" in given else [*given.only(keys.AMOUNTS), *measured]
    if not (asked or _needs_no_count(given)):
        raise UserError(f"give exactly one of {_options((*keys.AMOUNTS, *keys.MEASUREMENTS))}")
    if len(asked) > 1:
        hint = ", or name the unknown with --solve-for" if len(measured) == 1 else ""
        raise UserError(f"give only one of {_options(asked)}{hint}")
    return measured[0] if measured else None


def _needs_no_count(given: Given) -> bool:
    """Whether molecules have a way out other than pores that are counted."""
    return bool(given.only(_OTHER_WAYS_OUT)) or given.get("holes") == "open"


def _usual_unknown(given: Given) -> str:
    """The count of pores or, where nothing speaks of a pore, the whole membrane's permeability.

    A bleach is most often made to find the diffusivity.
    """
    if "bleach" in given and not given.only(keys.twins_of("diffusivity")):
        return "diffusivity"
    speaks_of_pores = given.only((*checks.OF_PORES, "kappa_hat"))
    if speaks_of_pores or _needs_no_count(given) or not given.only(_SIZES):
        return keys.default("solve_for")
    return "membrane_permeability"


def _options(names: Iterable[str]) -> str:
    return ", ".join(keys.KEYS[name].option for name in names)
