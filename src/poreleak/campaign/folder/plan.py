"""What of a campaign is still to do, judged from the results folder alone."""

from dataclasses import dataclass, field
from pathlib import Path

from poreleak.analysis import tables
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder import stamps
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.figures.catalogue import Entry
from poreleak.problem.run import Run

STAGES = ("fit", "solve", "aggregate")


@dataclass
class Survey:
    """The state of some tables, each of which is in exactly one of these."""

    done: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    stale: dict[str, str] = field(default_factory=dict)  # with what does not match
    damaged: dict[str, str] = field(default_factory=dict)  # never replaced unasked


def survey(campaign: Campaign, runs: dict[str, Run]) -> Survey:
    """Sort these runs' tables by their state, from their metadata alone."""
    found = Survey()
    for name, run in runs.items():
        table = Path(campaign.table(name))
        try:
            if not table.exists():
                found.missing.append(name)
            elif problem := tables.mismatch(table, run):
                found.stale[name] = problem
            else:
                found.done.append(name)
        except tables.BadTable as error:
            found.damaged[name] = f"{error}. To make it again: {campaign.remake_command(name)}"
    return found


class Plan:
    """What one invocation has to do: the tables to simulate, and the products that are stale."""

    def __init__(self, campaign: Campaign, asked: Invocation) -> None:
        self.campaign, self.asked = campaign, asked
        self.runs = {t.stem: campaign.run(t.stem) for t in asked.tables} or campaign.runs
        self.tables = survey(campaign, self.runs)
        stale = [f for f in campaign.figures if not stamps.is_drawn(campaign, f)]
        self.stale_products = {stage for stage in STAGES if not is_current(campaign, stage)}
        self.stale_products |= {"plot"} if stale else set()
        # Snakemake deletes a job's outputs before it runs, so it is told only of those to redraw.
        takes_all = asked.forces or asked.only_looks or not stale
        self.figures: list[Entry] = campaign.figures if takes_all else stale

    def to_simulate(self) -> dict[str, Run]:
        """The runs whose tables are missing or stale, or that are named and forced."""
        if self.asked.forces and self.asked.tables:
            return self.runs
        return {name: self.runs[name] for name in (*self.tables.missing, *self.tables.stale)}

    def is_stale(self, product: str) -> bool:
        """Whether a stage, or a point's table, must be made again."""
        return product in self.stale_products or product in self.tables.stale


def is_current(campaign: Campaign, stage: str) -> bool:
    """Whether a stage's files are there, and were made from what is there now."""
    exists = all(Path(path).exists() for path in campaign.outputs(stage))
    return exists and stamps.holds(campaign, stage, stamps.of_stage(campaign, stage))
