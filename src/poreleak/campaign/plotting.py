"""The plotting stage: figures drawn side by side, each in a process."""

import multiprocessing
import signal

import pandas as pd

from poreleak.campaign import stamps
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.plan import is_current
from poreleak.console import Note
from poreleak.errors import UserError
from poreleak.figures import drawing
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results

_shared: tuple[Campaign, Results]  # forked workers inherit it, with matplotlib already imported


def plot(campaign: Campaign, figures: list[Entry], processes: int, note: Note) -> None:
    global _shared
    if not is_current(campaign, "aggregate"):
        raise UserError("the summary is stale, so nothing is drawn from it")
    _shared = campaign, _results_of(campaign)
    dearest_first = sorted(figures, key=lambda figure: figure.kind != "distributions")
    if (count := min(processes, len(figures))) > 1:
        ignore_ctrl_c = signal.SIGINT, signal.SIG_IGN  # leaving the pool ends its workers
        with multiprocessing.get_context("fork").Pool(count, signal.signal, ignore_ctrl_c) as pool:
            for name in pool.imap_unordered(_draw, dearest_first):
                note(f"drew {name}")
    else:
        for figure in dearest_first:
            note(f"drew {_draw(figure)}")


def _results_of(campaign: Campaign) -> Results:
    simulated, solved = (
        {name: result["curve"] for name, result in campaign.load(file).items()}
        for file in ("fits.json", "exact.json")
    )
    rows = pd.read_parquet(campaign.path("summary.parquet"), use_threads=False)
    return Results(campaign.results, rows, campaign.runs, simulated, solved, campaign.main_method)


def _draw(figure: Entry) -> str:
    campaign, results = _shared
    with stamps.making(campaign, f"{figure.name}.figure", stamps.of_figure(campaign, figure)):
        drawing.draw(figure, results)
    return figure.name
