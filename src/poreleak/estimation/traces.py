"""What one fitted trace says of its organelle: the permeability and, given a pore, an unknown."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from poreleak.analysis.decays.leaks import Leak
from poreleak.errors import NoPrediction, UserError, collecting, repeat
from poreleak.estimation import question
from poreleak.estimation.question import Question
from poreleak.lab.body import body_of, with_geometry
from poreleak.lab.population import PopulationKeys
from poreleak.lab.precision import SMOOTH, Precision
from poreleak.parameters import keys
from poreleak.parameters.given import Given

if TYPE_CHECKING:  # a plain rate needs no theory
    from poreleak.estimation.decay import OwnReading

if TYPE_CHECKING:
    from poreleak.estimation.findings import Findings

ENDS = "", "_low", "_high"
PERMEABILITY, FREE_PERMEABILITY = "permeability_um_per_s", "free_permeability_um_per_s"
NM_IN_A_MICRON = 1000
MOST_OF_IT = 0.75  # a share; a dye that is quenched or left outside may account for the rest
_OF_THE_SHAPE = keys.names_in("The organelle", "A mesh", "A network")


@dataclass
class Meaning:
    """What the keys make of a trace. Without an organelle it has only the doubts of the fit."""

    warnings: list[str] = field(default_factory=list)
    columns: dict[str, Any] = field(default_factory=dict)
    later_columns: dict[str, Any] = field(default_factory=dict)  # which follow those of a release
    unknown: str | None = None  # the column that was solved for
    curve: np.ndarray | None = None  # of a theory, if one was fitted
    phi: float = 0.0  # by which an outside that fills has raised the rate
    asked: Question | None = None  # what the trace answered, if it was asked anything
    own: "OwnReading | None" = None  # which stands in for the exponential's half-life and share


def with_ends(name: str, found: tuple[Any, ...] | None) -> dict[str, Any]:
    """A column and those of its two ends, which are all empty if nothing was found."""
    return {name + end: value for end, value in zip(ENDS, found or [None] * 3, strict=True)}


def _described(given: Given) -> Given:
    return question.organelle_keys(given, has_traces=True)


def describes_an_organelle(given: Given) -> bool:
    return bool(_described(given)) or "solve_for" in given


def has_an_unknown(given: Given) -> bool:
    """Whether the keys tell more than a shape, so that something can be solved for."""
    return bool(_described(given).without(*_OF_THE_SHAPE)) or "solve_for" in given


def is_light(given: Given) -> bool:
    """Whether a trace is best answered on a core of its own. A grid uses every core itself."""
    is_meshed = "mesh" in given or given.get("geometry") in keys.MESHED
    return not (is_meshed and has_an_unknown(given))


def _is_of_a_population(given: Given) -> bool:
    unknown = str(given.get("solve_for")).strip().lower()
    return bool(given.group(PopulationKeys).named) or unknown in keys.POPULATION


def for_a_search(given: Given) -> Given:
    """The keys of the question that a trace's rate answers. `at` is only about its share."""
    return given.without("at")


def meaning_of(leak: Leak, given: Given, precision: Precision = SMOOTH) -> Meaning:
    """The permeability P = kV/A, and the unknown if there is one."""
    meaning = Meaning(list(leak.fit.doubts()) if leak.fit else [])
    if not describes_an_organelle(given):
        return meaning
    meaning.columns = with_ends(PERMEABILITY, None)
    if leak.fit and has_an_unknown(given):
        try:
            if _is_of_a_population(given):
                _fit_a_population(meaning, leak, given)
            else:
                _solve(meaning, leak, given, precision)
        except NoPrediction as error:
            meaning.warnings.append(error.reason if error.key == "decay" else str(error))
    add_permeability(meaning, leak, given)
    return meaning


def add_permeability(meaning: Meaning, leak: Leak, given: Given) -> None:
    """Add kV/A, where the size is known. An outside that fills raises k and not that.

    The rate at which a bleached region recovers is no permeability.
    """
    wall, radius, _, _ = body_of(with_geometry(_described(given)))
    if not (radius or has_an_unknown(given)):
        raise UserError("is missing; a permeability needs the organelle's size", key=wall.size_key)
    if radius and leak.fit and not wall.regions.has_a_bleach:
        depth = radius / NM_IN_A_MICRON * wall.depth / (1 + meaning.phi)
        rates = leak.fit.rate, *leak.fit.interval(meaning.curve)
        meaning.columns |= with_ends(PERMEABILITY, tuple(depth * rate for rate in rates))


def _solve(meaning: Meaning, leak: Leak, given: Given, precision: Precision) -> None:
    """Add what `estimate --decay` finds, with its doubts in place of the plain fit's."""
    from poreleak.estimation import asking, doubts  # a plain rate needs no theory
    from poreleak.estimation.counts import PoresNeeded
    from poreleak.estimation.solving import findings_for

    with collecting() as said:
        asked = Question.of(for_a_search(given), precision)
        found = findings_for(asked, leak.fit, is_one_of_many=True)
        asking.say_doubts(found)
    repeat(said)
    assert found.sought and found.sought.interval
    (name, unknown), count = _unknown_in(found), PoresNeeded.of(found)
    meaning.asked, meaning.unknown, meaning.phi = asked, name, found.best.description.phi
    meaning.curve = found.sought.interval.curve
    meaning.own = found.sought.interval.decay.by_its_own_curve(found.best, given.get("at"))
    meaning.warnings = [*found.sought.interval.doubts, *doubts.caveats(found)]
    meaning.columns |= with_ends(name, unknown)
    meaning.columns["theory"] = found.best.theory.name
    if found.best.description.binding.fraction:
        meaning.later_columns[FREE_PERMEABILITY] = found.best.rates[FREE_PERMEABILITY]
    if count and count.neighbours and name == "pore_count":
        meaning.columns |= with_ends(name, (count.needed, *count.interval))
    if count and count.is_under_one:
        meaning.columns |= with_ends(name, None) | {"theory": None}
    elif found.is_only_rough:
        meaning.warnings.append(f"no theory is reliable here, so its {name} is rough")
    if _stops_short(leak, given):
        meaning.warnings.append(
            f"only part of it leaks, so its {name} is of the organelles that empty; if the others "
            "have no pore, give occupancy poisson"
        )


def _unknown_in(found: "Findings") -> tuple[str, tuple[float | None, ...]]:
    """The column of what was sought, and its value and ends. A count needs no half-life solved."""
    from poreleak.estimation import rows
    from poreleak.lab import columns

    assert found.sought and found.sought.interval
    if found.sought.unknown.key != "pore_count":
        row, name = rows.row_of(found), found.sought.unknown.column
        return name, tuple(row[name + end] for end in ENDS)
    ends = found.sought.interval.ends.get(found.best.theory.name, ())
    best, *others = (columns.described(answer.description) for answer in (found.best, *ends))
    column = "total_pores" if best["total_pores"] else "density_per_um2"
    low, high = sorted(float(row[column]) for row in others) or (None, None)
    return "pore_count" if best["total_pores"] else column, (float(best[column]), low, high)


def _stops_short(leak: Leak, given: Given) -> bool:
    """Whether a leak ends well under its full level, which the keys give no reason for."""
    if not leak.course or leak.course.is_after_a_bleach or given.only(("outside_volume", "bleach")):
        return False
    ever = leak.course.share(None)
    return ever is not None and ever.high < MOST_OF_IT


def _fit_a_population(meaning: Meaning, leak: Leak, given: Given) -> None:
    """Add what the population's own curve gives, which has its own share and its own doubts."""
    from poreleak.estimation import vesicle_traces  # a plain rate needs no theory

    fitted = vesicle_traces.fit(leak, for_a_search(given), given.get("at"))
    for name, found in fitted.values.items():
        meaning.columns |= with_ends(name, found)
    meaning.columns["theory"] = fitted.theory
    meaning.asked, meaning.unknown = fitted.first_question, list(fitted.values)[-1]
    meaning.curve, meaning.warnings = fitted.curve, fitted.warnings
    if fitted.share:
        meaning.later_columns |= with_ends("released_fraction", fitted.share)


def assumed_in(leak: Leak, asked: Question) -> list[str]:
    """What a trace's answer rests on that the user never chose, the largest first."""
    from poreleak.estimation import doubts
    from poreleak.estimation.solving import findings_for

    try:
        with collecting():
            return doubts.assumed(findings_for(asked, leak.fit, is_one_of_many=True))
    except NoPrediction:  # only a rough theory gave a population's first guess
        return []
