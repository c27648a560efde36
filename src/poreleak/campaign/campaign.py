"""A campaign: its runs, and where their files go."""

import hashlib
import json
import shlex
from pathlib import Path
from typing import Any

from poreleak.campaign.config import validated
from poreleak.campaign.grid import Grid
from poreleak.figures import catalogue
from poreleak.run import SETTINGS, Run, run_named
from poreleak.theory import limits

ORIGIN = "_origin"  # holds the arguments that chose the config, for messages


class Campaign:
    def __init__(self, raw: dict[str, Any]) -> None:
        self._origin = raw.get(ORIGIN, [])
        self.config = validated({key: value for key, value in raw.items() if key != ORIGIN})
        grid = Grid(self.config)
        self.runs, self.skipped = grid.runs, list(grid.skipped.values())
        self.results = Path(self.config.results)
        self.measured = [name for name, run in self.runs.items() if run.point._measured]
        self.figures = catalogue.figures_for(self.runs, self.config.paper_figures)

    def run(self, name: str) -> Run:
        """A point of the grid, or any other with the config's top-level settings."""
        if name in self.runs:
            return self.runs[name]
        settings = {
            key: getattr(self.config, key) for key in SETTINGS if key not in ("method", "dt")
        }
        return run_named(name, **settings)

    def path(self, *parts: str) -> str:
        return str(self.results.joinpath(*parts))

    def table(self, name: str) -> str:
        return self.path("escape_times", f"{name}.parquet")

    def log(self, name: str) -> str:
        return self.path("logs", f"{name}.log")

    def remake_command(self, name: str) -> str:
        table = self.table(name)
        target = f"./{table}" if table.startswith("-") else table
        return shlex.join(["poreleak", "run", target, "--force", *self._origin])

    def fingerprint(self, *keys: str, points_only: bool = False) -> str:
        """Changes when the runs do, or these config keys, so that Snakemake redoes a stage."""
        ignored = SETTINGS if points_only else ()
        runs = [
            (name, [item for item in run.parameters().items() if item[0] not in ignored])
            for name, run in self.runs.items()
        ]
        settings = [getattr(self.config, key) for key in keys]
        described = json.dumps([runs, settings, limits.REVISION])
        return hashlib.sha256(described.encode()).hexdigest()[:16]

    def warnings(self) -> list[str]:
        messages = [f"left out {row['point']}: {row['reason']}" for row in self.skipped[:5]]
        if len(self.skipped) > 5:
            more = len(self.skipped) - 5
            messages.append(f"left out {more} more points; see {self.path('skipped.csv')}")
        coarse = [run for run in self.runs.values() if run.caution()]
        if coarse:
            others = f" ({len(coarse) - 1} more points are like it)" if len(coarse) > 1 else ""
            messages.append(f"{coarse[0].name}: {coarse[0].caution()}{others}")
        return messages
