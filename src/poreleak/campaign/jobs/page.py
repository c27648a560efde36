"""results/index.html: findings, figures, summary, warnings and config, on one offline page."""

import json
from pathlib import Path

import jinja2
import yaml

from poreleak.analysis.summary import SummaryRow
from poreleak.campaign.folder.outcome import Outcome
from poreleak.campaign.jobs.findings import findings_of
from poreleak.errors import Messages
from poreleak.figures import catalogue
from poreleak.parameters import values
from poreleak.parameters.given import Json
from poreleak.support import bundle_path, files
from poreleak.version import __version__

MOST_ROWS = 5000  # a browser crawls with more


def write(outcome: Outcome, notices: Messages) -> None:
    """Write the page, with whatever is up to date. `notices` are what reading the config gave."""
    campaign = outcome.campaign
    rows: list[SummaryRow] = campaign.load("rows.json") if outcome.has_summary else []
    failures = (f"{cause} ({', '.join(jobs)})" for cause, jobs in outcome.jobs_by_cause().items())
    problems = [*failures, *outcome.tables.stale.values()]
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "assets")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    text = environment.get_template("index.html").render(
        title=campaign.results.resolve().name,
        version=__version__,
        introduction=_caption("campaign"),
        findings=findings_of(campaign, campaign.load("answers.json")[:MOST_ROWS]) if rows else None,
        figures=[(figure, _caption(figure.kind)) for figure in _main_first(outcome)],
        left_out=_left_out(outcome),
        views=_views(outcome),
        is_whole=outcome.has_summary and len(outcome.figures) == len(campaign.figures),
        columns=[key for key in rows[0] if any(r[key] is not None for r in rows)] if rows else [],
        rows=rows[:MOST_ROWS],
        row_count=len(rows),
        shown=values.shown,
        warnings=[
            *problems,
            *(text for kind, text in notices if kind == "warning"),
            *outcome.findings,
        ],
        notes=[text for kind, text in notices if kind == "note"],
        config=yaml.safe_dump(
            json.loads(json.dumps(campaign.raw, default=str)), allow_unicode=True, sort_keys=False
        ),
    )
    with files.replacing(campaign.results / "index.html") as partial:
        partial.write_text(text, encoding="utf-8", errors="replace")


def _main_first(outcome: Outcome) -> list[catalogue.Entry]:
    """The figures, led by the rate against what varies, if anything does."""
    sweeps = [f for f in outcome.figures if f.kind in ("rate", "kappa") and len(f.points) > 1]
    return sorted(outcome.figures, key=lambda figure: figure not in sweeps[:1])


def _left_out(outcome: Outcome) -> list[str]:
    """A sentence for each kind of figure that only some of the points get."""
    campaign, sentences = outcome.campaign, []
    eligible = {
        "pores": ("each pore's share", campaign.with_shares),
        "map": ("a map of mean times", catalogue.with_maps(campaign.points)),
    }
    for kind, (subject, points) in eligible.items():
        if (drawn := sum(figure.kind == kind for figure in campaign.figures)) < len(points):
            sentences.append(f"Of {len(points):,} points, {drawn} have a figure of {subject}.")
    return sentences


def _views(outcome: Outcome) -> dict[str, Json]:
    """The meshes that can be turned, by the name of their figure."""
    campaign = outcome.campaign
    paths = (Path(campaign.path("cache", "views", f"{f.name}.json")) for f in outcome.figures)
    shown = catalogue.spread([path for path in paths if path.exists()])
    return {path.stem: json.loads(path.read_text()) for path in shown}


def _caption(kind: str) -> str:
    """The caption of a kind of figure, which Snakemake's report shares."""
    return (
        (bundle_path.folder() / "workflow" / "report" / f"{kind}.rst")
        .read_text("utf-8")
        .replace("*", "")
    )
