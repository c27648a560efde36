"""Puts every file that a campaign will write before the guard.

A results folder may be one of the user's own, as with `results: .`. So we know each of our files
by its contents, and never by its name alone.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq

from poreleak.analysis import shares, tables
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder import saved_config, stamps
from poreleak.campaign.folder.plan import STAGES, Plan
from poreleak.figures import saved
from poreleak.readers import contents
from poreleak.support.guard import Guard, Recogniser, first_bytes

LARGEST_READ = 2**26
Claim = tuple[str, Recogniser]


def claim_all(plan: Plan) -> None:
    """Refuse a campaign that would replace an input, or any other file of the user's."""
    guard = Guard(plan.campaign.inputs)
    for path, is_ours in _claims(plan):
        guard.claim_unnamed(Path(path), "results", is_ours)


def _claims(plan: Plan) -> Iterator[Claim]:
    """Those of this run. A file that is up to date may be edited, since it will not be written."""
    campaign, asked = plan.campaign, plan.asked
    has_run_here = _has_run_here(campaign)

    def is_a_working_file(_: Path) -> bool:
        return has_run_here

    def is_our_config(path: Path) -> bool:
        content = _json_in(path)
        return has_run_here if content is None else _is_saved_config(content)  # None if damaged

    yield campaign.path(saved_config.NAME), is_our_config
    yield campaign.path("index.html"), _is_our_page
    if not has_run_here:
        for job in (*plan.runs, *STAGES, "plot", "snakemake"):
            yield campaign.log(job), is_a_working_file
    if asked.tables:
        return

    redoes_all = asked.forces or asked.deletes
    if redoes_all or any(map(plan.is_stale, STAGES)):
        for path in (path for stage in STAGES for path in campaign.outputs(stage)):
            place = Path(path).relative_to(campaign.results).parts[0]
            yield path, _RECOGNISERS.get(place, is_a_working_file)
    for figure in campaign.figures:
        if redoes_all or not stamps.is_drawn(campaign, figure):
            for kind in saved.KINDS:
                yield campaign.figure(figure.name, kind), saved.is_ours


def _has_run_here(campaign: Campaign) -> bool:
    """Whether a campaign has used this folder, so that logs/ and cache/ hold files of ours."""
    if stamps.folder(campaign).is_dir():
        return True
    if _is_saved_config(_json_in(campaign.results / saved_config.NAME)):
        return True
    for table in campaign.results.glob("escape_times/*.parquet"):
        with suppress(tables.BadTable):
            return bool(tables.read_metadata(table))
    return campaign.marker.is_file()


def _json_in(path: Path) -> object:
    with suppress(OSError, ValueError):
        return json.loads(contents.decode(contents.read_bytes(path, LARGEST_READ)))
    return None


def _is_saved_config(content: object) -> bool:
    return isinstance(content, dict) and {"version", "config", "files_from"} <= set(content)


def _is_our_page(path: Path) -> bool:
    return " · poreleak</title>".encode() in first_bytes(path)


def _has_columns(*names: str) -> Recogniser:
    """Knows a CSV file by its header, even after a spreadsheet has saved it again."""

    def has_them(path: Path) -> bool:
        header = contents.decode(first_bytes(path)).partition("\n")[0]
        return set(names) <= set(re.findall(r"\w+", header))

    return has_them


def _is_our_parquet_summary(path: Path) -> bool:
    with suppress(ValueError), path.open("rb") as file:  # Arrow's own errors are ValueErrors
        return {"point", "kappa_refined"} <= set(pq.read_schema(file).names)
    return False


def _is_our_answers(path: Path) -> bool:
    """Knows it by a header that has a result of ours, and ends in the point's name."""
    header = contents.decode(first_bytes(path)).partition("\n")[0]
    return bool(re.search(r"(kappa|half_life|total_pores)\w*\W.*\bpoint\W*$", header))


_RECOGNISERS: dict[str, Recogniser] = {
    "answers.csv": _is_our_answers,
    "summary.csv": _has_columns("point", "rho_actual", "kappa_low", "kappa_refined"),
    "summary.parquet": _is_our_parquet_summary,
    "skipped.csv": _has_columns("point", "r_hat", "ell_hat", "reason"),
    "pores": shares.is_ours,
}
