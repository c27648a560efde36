"""results/answers.csv: what was varied and what was found, and nothing else, for a colleague."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from poreleak.analysis import summary
from poreleak.analysis.summary import Solved, SummaryRow
from poreleak.campaign.campaign import Campaign
from poreleak.errors import NoPrediction
from poreleak.figures import catalogue
from poreleak.lab import columns
from poreleak.lab.organelle import Organelle
from poreleak.parameters import keys, units, values
from poreleak.parameters.given import Given
from poreleak.problem.point import Point
from poreleak.problem.run import THEORY
from poreleak.support import sheets
from poreleak.theory import theories
from poreleak.theory.posed import Posed

FIGURES = 6  # that a result keeps
# The results, in their order. A campaign gives the second group only where it lacks the first.
IN_LAB_UNITS = (
    "half_life_s",
    "kappa_per_s",
    "kappa_per_s_low",
    "kappa_per_s_high",
    "kappa_theory_per_s",
)
IN_OWN_UNITS = ("half_life", "kappa", "kappa_low", "kappa_high", "kappa_theory")
_OTHERS = ("flux_per_s", "current_pa", "share_exit", "escaped_fraction")
BEYOND_THE_SUMMARY = (  # and of use to the figures
    "kappa_per_s_high",
    "kappa_theory",
    "kappa_theory_per_s",
    "flux_per_s_theory",
    "current_pa_theory",
)
# The summary's area_um2 is that of both faces of a sheet, and so is not the key's value.
_COLUMN_OF = {"mesh": "mesh_file", "network": "network_file", "pores": "pore_file"}
_COLUMN_OF |= {"area": "face_area_um2"}
Found = dict[str, Any]  # one row's results, by their columns


def trusted_rate(point: Point, solved: Solved) -> float | None:
    """κ by the solver, or else by a formula that is within its range."""
    if solved.kappa:
        return solved.kappa
    for formula in (one for one in reversed(theories.for_wall(point.wall)) if one.is_a_formula):
        with suppress(NoPrediction):
            result = formula.solve(Posed.of(point))
            if result.accuracy and not result.doubt:
                return 1 / point.binding.mean_time(result.law.mean_time)
    return None


def found_for(
    organelle: Organelle, row: SummaryRow, half_life: float | None, theory: float | None
) -> Found:
    """One row's results, from the summary, its half-life and the trusted κ, both in R and D.

    If nothing escaped there is no rate, but only its interval. A row by theory has no interval.
    """
    is_by_theory = row["method"] == THEORY
    rates = {"kappa": theory if is_by_theory else row["kappa"] or None, "kappa_theory": theory}
    rates |= {end: row[end] for end in ("kappa_low", "kappa_high")}
    found = {name: row.get(name) for name in ("point", "total_pores", "half_life_s", *_OTHERS)}
    found |= rates | {"half_life": half_life}
    if seconds := organelle.seconds:
        for name, in_the_lab in zip(IN_OWN_UNITS[1:], IN_LAB_UNITS[1:], strict=True):
            rate = found[name]
            found[in_the_lab] = rate and rate / seconds
    if row["escaped"] == 0:
        found |= {"flux_per_s": None, "current_pa": None}
    if theory:  # for the figures
        steady = summary.steady_rate(organelle.point, theory)
        by_theory = columns.in_lab_units(organelle, theory, steady_rate=steady)
        by_theory = row if is_by_theory else by_theory  # which knows a start's flux too
        found |= {f"{name}_theory": by_theory[name] for name in ("flux_per_s", "current_pa")}
    return found


def settings_of(campaign: Campaign) -> list[Given]:
    """What the user said of each row."""
    return [catalogue.given_of(case, campaign.points[name]) for case, name in campaign.cases]


def typed_keys(campaign: Campaign) -> list[str]:
    """The organelle's keys that any row was given, in the manual's order."""
    typed = {key for case in campaign.cases for key in case.organelle.given}
    return [key for key in keys.ORGANELLE if key in typed]


def varied_keys(campaign: Campaign, settings: Sequence[Given]) -> list[str]:
    """The keys that tell these rows apart."""
    candidates = (*typed_keys(campaign), "method", "dt")
    return [key for key in candidates if len({given.get(key) for given in settings}) > 1]


def result_columns(results: Sequence[Found]) -> list[str]:
    """The results that any row has, in lab units unless some row does not know them."""
    lacks_lab_units = any("kappa_per_s" not in found for found in results)
    names = ("total_pores", *IN_LAB_UNITS, *(IN_OWN_UNITS if lacks_lab_units else ()), *_OTHERS)
    return [name for name in names if any(found.get(name) is not None for found in results)]


def write(campaign: Campaign, results: Sequence[Found]) -> None:
    """Write the keys that vary, then the results, and last each point's name."""
    settings = settings_of(campaign)
    varied, found_names = varied_keys(campaign, settings), result_columns(results)
    rows: list[dict[str, object]] = [{} for _ in results]
    names: dict[str, None] = {}
    for key in varied:
        for row, given in zip(rows, settings, strict=True):
            cells = _cells_for(key, given)
            row |= cells
            names |= dict.fromkeys(cells)
    for row, found in zip(rows, results, strict=True):
        row |= {name: _rounded(found[name]) for name in found_names if found.get(name) is not None}
        row["point"] = found["point"]
    path = Path(campaign.path("answers.csv"))
    sheets.write_csv(path, dict.fromkeys([*names, *found_names, "point"]), rows, for_excel=True)


def _cells_for(key: str, given: Given) -> Mapping[str, object]:
    """A key's value under its column's name, which ends in its unit."""
    if (value := given.get(key)) is None:
        return {}
    declared = keys.KEYS[key]
    if key == "where":
        return summary.conditions_in(value) if _are_free_names(value) else {key: value}
    if isinstance(value, tuple):
        return {key: declared.shown(value)}
    is_a_shapes_size = given["geometry"] in keys.BUILT and declared.sought_as
    if name := _COLUMN_OF.get(key) or is_a_shapes_size or declared.column:
        return {name: _plain(value)}
    unit = "nm" if isinstance(value, units.Nanometres) else declared.kind.symbol
    suffix = values.slug(unit.replace("µ", "u").replace("/", " per ")).replace("-", "_").lower()
    return {f"{key}_{suffix}" if suffix else key: _plain(value)}


def _are_free_names(where: str) -> bool:
    """Whether the columns that a condition names can stand beside ours, as `cell` can."""
    ours = {*keys.KEYS, *(key.column for key in keys.KEYS.values()), *_COLUMN_OF.values()}
    ours |= {"point", *IN_LAB_UNITS, *IN_OWN_UNITS, *_OTHERS}
    return not ours & set(summary.conditions_in(where))


def _rounded(value: float) -> object:
    return _plain(value if float(value).is_integer() else values.significant(value, FIGURES))


def _plain(value: object) -> object:
    """A number that is whole is written 40, and not 40.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
