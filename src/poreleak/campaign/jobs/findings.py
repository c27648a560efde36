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


class Cell(NamedTuple):
    text: str
    value: object  # to sort by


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
    fixed = (
        f"{KEYS[key].words} {_setting(key, givens[0]).text}"
        for key in typed
        if key not in varied and givens[0][key] != "mesh"
    )

    results = [row | {"noise": _noise(row)} for row in rows]
    found = [name for name in _RESULTS if any(row.get(name) is not None for row in results)]
    if all(row.get("kappa_per_s") is not None for row in results):
        found.remove("kappa")
    return Findings(
        [KEYS[key].words for key in varied] + [_RESULTS[name][0] for name in found],
        [
            [_setting(key, given) for key in varied] + [_result(name, row) for name in found]
            for given, row in zip(givens, results, strict=True)
        ],
        ", ".join(fixed),
    )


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
