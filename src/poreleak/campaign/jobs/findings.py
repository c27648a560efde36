"""The short table that opens the page: what was varied, and what was found."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from poreleak.campaign.campaign import Campaign
from poreleak.campaign.jobs import answers
from poreleak.campaign.jobs.answers import Found
from poreleak.figures.numbers import number
from poreleak.parameters import values
from poreleak.parameters.given import Given
from poreleak.parameters.keys import KEYS
from poreleak.parameters.kinds import Count, File

MOST_SETTINGS = 5  # that each have a column
FIGURES, FIGURES_OF_A_SETTING, FIGURES_OF_A_COUNT = 3, 6, 9
_WITH_AN_EXPONENT = re.compile(r"[\d.]+e[-+]\d+")


class Cell(NamedTuple):
    """One cell of the table, as it is shown and as it is sorted."""

    text: str
    value: object
    is_long: bool = False  # so it may take several lines


class ShortTable(NamedTuple):
    """The table's headings and rows, and in words what all the rows share."""

    headings: list[str]
    rows: list[list[Cell]]
    fixed: str


def _result_shown(value: float) -> str:
    return number(value, FIGURES)


def _count_shown(count: float) -> str:
    return number(count, FIGURES_OF_A_COUNT if float(count).is_integer() else FIGURES)


# Each result's heading, and how it is shown. One column, "noise", stands for the intervals.
_RESULTS: dict[str, tuple[str, Callable[[float], str]]] = {
    "total_pores": ("pores", _count_shown),
    "half_life_s": ("half-life", values.time_shown),
    "half_life": ("half-life (R²/D)", _result_shown),
    "kappa_per_s": ("rate (per s)", _result_shown),
    "kappa": ("rate (D/R²)", _result_shown),
    "noise": ("± (95%)", values.percent),
    "kappa_theory_per_s": ("by theory (per s)", _result_shown),
    "kappa_theory": ("by theory (D/R²)", _result_shown),
    "flux_per_s": ("flux (per s)", _result_shown),
    "current_pa": ("current (pA)", _result_shown),
    "share_exit": ("by an exit", values.percent),
    "escaped_fraction": ("escaped in time", values.percent),
}


def findings_of(campaign: Campaign, results: Sequence[Found]) -> ShortTable:
    """The table for these results, which are those of the campaign's first rows."""
    settings = answers.settings_of(campaign)[: len(results)]
    varied = answers.varied_keys(campaign, settings)
    fixed = [key for key in answers.typed_keys(campaign) if key not in varied]
    # Blocks that share few keys would push the results out of sight.
    folded = [key for key in varied if not all(key in given for given in settings)]
    folded = folded if len(varied) > MOST_SETTINGS else []
    varied = [key for key in varied if key not in folded]

    known = set(answers.result_columns(results))
    if any(map(_noise, results)):
        known.add("noise")
    if not campaign.runs:
        known -= {"kappa_theory", "kappa_theory_per_s"}  # the rate itself is that
    if all("pore_count" in given for given in settings):
        known.discard("total_pores")  # it is among the settings
    shown = [name for name in _RESULTS if name in known]

    table = []
    for given, found in zip(settings, results, strict=True):
        cells = [_setting(key, given) for key in varied]
        if folded:
            text = _in_words(folded, given)
            cells.append(Cell(text, text, is_long=True))
        table.append(cells + [_result(name, found) for name in shown])
    headings = [KEYS[key].words for key in varied] + (["with"] if folded else [])
    if "pore_count" in varied and "total_pores" in shown:
        headings[varied.index("pore_count")] = "pores given"
    headings += [_RESULTS[name][0] for name in shown]
    return ShortTable(headings, table, _in_words(fixed, settings[0]))


def _in_words(names: list[str], given: Given) -> str:
    said = (key for key in names if given.get(key) not in (None, "mesh", "network"))
    return ", ".join(f"{KEYS[key].words} {_setting(key, given).text}" for key in said)


def _noise(found: Found) -> float | None:
    """Half the width of the rate's interval, as a share of the rate."""
    if not (found["kappa"] and found["kappa_high"]):
        return None
    return (found["kappa_high"] - found["kappa_low"]) / 2 / found["kappa"]


def _setting(key: str, given: Given) -> Cell:
    if (value := given.get(key)) is None:
        return Cell("", "")
    if isinstance(KEYS[key].kind, File):
        text = Path(value).name
    elif isinstance(KEYS[key].kind, Count):
        text = _count_shown(value)
    elif isinstance(value, str):
        text = value
    else:
        text = _WITH_AN_EXPONENT.sub(_written_out, KEYS[key].shown(value))
    return Cell(text, value if isinstance(value, int | float) else text)


def _written_out(found: re.Match[str]) -> str:
    return number(float(found[0]), FIGURES_OF_A_SETTING)


def _result(name: str, found: Found) -> Cell:
    value = _noise(found) if name == "noise" else found.get(name)
    if value is not None:
        return Cell(_RESULTS[name][1](value), value)
    has_only_a_bound = name in ("kappa", "kappa_per_s") and found.get(f"{name}_high")
    return Cell("nothing escaped" if has_only_a_bound else "", "")
