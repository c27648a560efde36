"""The short table that opens the page: what was varied, and what was found."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from poreleak.analysis.summary import Row
from poreleak.campaign.campaign import Campaign
from poreleak.figures import catalogue
from poreleak.parameters import values
from poreleak.parameters.given import Given
from poreleak.parameters.keys import KEYS, ORGANELLE
from poreleak.parameters.kinds import File

MOST_SETTINGS = 5  # that each have a column


class Cell(NamedTuple):
    text: str
    value: object  # to sort by
    is_long: bool = False


class Findings(NamedTuple):
    headings: list[str]
    rows: list[list[Cell]]
    fixed: str  # what all the rows share


_RESULTS: dict[str, tuple[str, Callable[[float], str]]] = {
    "half_life_s": ("half-life", values.time_shown),
    "kappa_per_s": ("rate (per s)", values.figures),
    "kappa": ("rate (D/R²)", values.figures),
    "noise": ("± (95%)", values.percent),
    "flux_per_s": ("flux (per s)", values.figures),
    "current_pa": ("current (pA)", values.figures),
    "share_exit": ("by an exit", values.percent),
    "escaped_fraction": ("escaped in time", values.percent),
}


def findings_of(campaign: Campaign, rows: Sequence[Row]) -> Findings:
    """The rows are the summary's, from its first."""
    cases = campaign.cases[: len(rows)]
    givens = [catalogue.given_of(organelle, campaign.runs[name]) for organelle, name in cases]
    typed = [key for key in ORGANELLE if any(key in case.organelle.given for case in cases)]
    varied = [key for key in (*typed, "method", "dt") if len({g.get(key) for g in givens}) > 1]
    fixed = [key for key in typed if key not in varied]
    # Blocks that share few keys would push the results out of sight.
    folded = [key for key in varied if not all(key in given for given in givens)]
    folded = folded if len(varied) > MOST_SETTINGS else []
    varied = [key for key in varied if key not in folded]

    results = [row | {"noise": _noise(row)} for row in rows]
    found = [name for name in _RESULTS if any(row.get(name) is not None for row in results)]
    if all(row.get("kappa_per_s") is not None for row in results):
        found.remove("kappa")
    headings = [KEYS[key].words for key in varied] + ["with"] * bool(folded)
    table = []
    for given, row in zip(givens, results, strict=True):
        cells = [_setting(key, given) for key in varied]
        if folded:
            text = _in_words(folded, given)
            cells.append(Cell(text, text, is_long=True))
        table.append(cells + [_result(name, row) for name in found])
    headings += [_RESULTS[name][0] for name in found]
    return Findings(headings, table, _in_words(fixed, givens[0]))


def _in_words(names: list[str], given: Given) -> str:
    said = (key for key in names if given.get(key) not in (None, "mesh"))
    return ", ".join(f"{KEYS[key].words} {_setting(key, given).text}" for key in said)


def _noise(row: Row) -> float | None:
    return (row["kappa_high"] - row["kappa_low"]) / 2 / row["kappa"] if row["kappa"] else None


def _setting(key: str, given: Given) -> Cell:
    if (value := given.get(key)) is None:
        return Cell("", "")
    text = Path(value).name if isinstance(KEYS[key].kind, File) else KEYS[key].shown(value)
    return Cell(text, value if isinstance(value, int | float) else text)


def _result(name: str, row: Row) -> Cell:
    value: Any = row.get(name)
    if not row["escaped"] and name != "escaped_fraction":
        return Cell("none left" if name.startswith("kappa") and value is not None else "", "")
    return Cell("", "") if value is None else Cell(_RESULTS[name][1](value), value)
