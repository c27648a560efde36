"""A campaign: its runs, and where their files go."""

import json
import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from poreleak.campaign.config.checks import Config
from poreleak.campaign.config.grid import Expansion
from poreleak.errors import UserError
from poreleak.figures import catalogue
from poreleak.lab.organelle import Organelle
from poreleak.parameters import values
from poreleak.problem.run import Run, run_named
from poreleak.support import files

MOST_SKIPPED_NAMED = 5


class Campaign:
    """A config, expanded: its rows, the runs that they share, its figures, and their files.

    `config_files` are those that the config was read from, which nothing may replace.
    """

    def __init__(self, raw: dict[str, Any], config_files: Sequence[Path] = ()) -> None:
        self.raw, self.config = raw, Config(raw)
        grid = Expansion(self.config)
        self.cases, self.skipped = grid.cases, list(grid.skipped.values())
        self.points = grid.runs  # by name, whether they are simulated or left to theory
        self.runs = {name: run for name, run in self.points.items() if run.is_simulated}
        self.pinned: dict[str, Run] = {}  # tables to make again as they say that they were made
        self.results = self.config.results
        self.inputs = [*map(str, config_files), *self.config.input_files()]
        self.marker = self.results / "cache" / "started"
        self.main_method = self.config["method"], self.config["dt"]
        self.with_shares = {n: run for n, run in self.runs.items() if run.point.pores.has_shares}
        self.lifetimes: dict[str, list[float]] = {}  # at which each run's rows ask what escaped
        for organelle, name in self.cases:
            if organelle.lifetime:
                self.lifetimes.setdefault(name, []).append(organelle.lifetime)
        self.figures = catalogue.figures_for(self.cases, self.points, self.config["paper_figures"])

    def run(self, name: str) -> Run:
        """The run of a point in the grid, or of any other with the config's top-level settings."""
        settings = {key: self.config[key] for key in ("particles", "seed", "max_time")}
        if name in self.points and name not in self.runs:
            raise UserError("has no table, since its method is theory", key=name)
        return self.pinned.get(name) or self.runs.get(name) or run_named(name, **settings)

    def path(self, *parts: str) -> str:
        return str(self.results.joinpath(*parts))

    def table(self, name: str) -> str:
        return self.path("escape_times", f"{name}.parquet")

    def log(self, name: str) -> str:
        return self.path("logs", f"{name}.log")

    def figure(self, name: str, kind: str) -> str:
        return self.path("figures", f"{name}.{kind}")

    def outputs(self, stage: str) -> list[str]:
        """The files that a stage writes."""
        cached = ("findings.json", "rows.json", "answers.json", "summary.html")
        names = {
            "fit": ["cache/fits.json", *(f"pores/{name}.csv" for name in self.with_shares)],
            "solve": ["cache/exact.json", "cache/theory.json"],
            "aggregate": ["answers.csv", "summary.parquet", "summary.csv", "skipped.csv"]
            + [f"cache/{name}" for name in cached],
        }
        return list(map(self.path, names[stage]))

    def load(self, cached: str) -> Any:
        """Read a JSON file under cache/."""
        return json.loads(Path(self.path("cache", cached)).read_text())

    def store(self, cached: str, content: Any) -> None:
        """Write a JSON file under cache/."""
        with files.replacing(Path(self.path("cache", cached))) as partial:
            partial.write_text(json.dumps(content))

    def remembered(self, cached: str, stamp: Any, compute: Callable[[], Any]) -> Any:
        """A value from cache/, which is computed again only if its stamp has changed."""
        with suppress(OSError, ValueError, KeyError):
            if (stored := self.load(cached))["stamp"] == json.loads(json.dumps(stamp)):
                return stored["value"]
        value = compute()
        with files.replacing(Path(self.path("cache", cached)), durable=False) as partial:
            partial.write_text(json.dumps({"stamp": stamp, "value": value}))
        return value

    def remake_command(self, name: str) -> str:
        """What the user should type to make one point's table again."""
        table = self.table(name)
        target = f"./{table}" if table.startswith("-") else table
        return shlex.join(["poreleak", "run", target, "--force"])

    def warnings(self) -> list[str]:
        """What to say before any work: the points that are left out, and those in doubt."""
        named = self.skipped[:MOST_SKIPPED_NAMED]
        messages = [f"left out {row.point}: {row.reason}" for row in named]
        if more := len(self.skipped) - len(named):
            messages.append(
                f"left out {values.counted(more, 'more point')}; see {self.path('skipped.csv')}"
            )
        for cautions in (
            [(name, run.caution()) for name, run in self.runs.items()],
            [(name, self._caution_for(organelle, name)) for organelle, name in self.cases],
        ):
            if found := [f"{name}: {caution}" for name, caution in cautions if caution]:
                others = f" ({len(found) - 1} more points are like it)" if len(found) > 1 else ""
                messages.append(found[0] + others)
        return messages

    def _caution_for(self, organelle: Organelle, name: str) -> str | None:
        """A theory opens any fraction of its pores, so it needs no warning about that."""
        if name in self.runs:
            return organelle.caution()
        return organelle.pore.caution or organelle.counting.rounding_caution()
