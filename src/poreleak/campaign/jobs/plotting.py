"""The plotting stage: figures drawn side by side, each in a process."""

import gc
import multiprocessing
import signal

import matplotlib.backends.backend_pdf  # noqa: F401  (once here, and not in each worker)
import pandas as pd

from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder import stamps
from poreleak.campaign.folder.plan import is_current
from poreleak.campaign.jobs import answers
from poreleak.campaign.jobs.predicting import Predicted
from poreleak.campaign.jobs.theory_lines import quick_theory
from poreleak.errors import UserError
from poreleak.figures import drawing, small_font
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results
from poreleak.support.console import Note

_shared: tuple[Campaign, Results]  # forked workers inherit it, with matplotlib already imported


def plot(campaign: Campaign, figures: list[Entry], processes: int, note: Note) -> None:
    """Draw these figures in up to so many processes, noting each as it is done."""
    global _shared
    if not is_current(campaign, "aggregate"):
        raise UserError("the summary is stale, so nothing is drawn from it")
    _shared = campaign, _results_of(campaign)
    small_font.is_ready()
    gc.freeze()  # or each collection in a worker goes through, and copies, all that was imported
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
    """Gather what the stages before have left in the results folder."""
    fits, solved = campaign.load("fits.json"), campaign.load("exact.json")
    simulated = {name: fit["curve"] for name, fit in fits.items()}
    exact = {name: solution["curve"] for name, solution in solved.items()}
    early = []
    for (_, name), stored in zip(campaign.cases, campaign.load("theory.json"), strict=True):
        early.append(fits[name]["early"] if name in fits else Predicted(*stored).curve)
    rows = _rows_of(campaign).assign(early=early)
    return Results(
        campaign.results,
        rows,
        campaign.points,
        simulated,
        exact,
        campaign.main_method,
        quick_theory,
    )


def _rows_of(campaign: Campaign) -> pd.DataFrame:
    """The summary, with what else the figures need to know of each row."""
    organelles = [case.organelle for case in campaign.cases]
    found = pd.DataFrame(campaign.load("answers.json"))
    rows = pd.read_parquet(campaign.path("summary.parquet"), use_threads=False)
    rows = rows.join(found.reindex(columns=list(answers.BEYOND_THE_SUMMARY)).astype(float)).assign(
        organelle=organelles,
        given=answers.settings_of(campaign),
        binding=[organelle.binding for organelle in organelles],
        from_centre=[organelle.wall.regions.suffix == "_centre" for organelle in organelles],
        seconds=pd.Series([organelle.seconds for organelle in organelles], dtype=float),
        is_simulated=rows.point.isin(campaign.runs),
    )
    for name in ("kappa", "kappa_low", "kappa_high"):
        rows[name] = rows[name].where(rows.is_simulated, rows.kappa_theory)
    return rows


def _draw(figure: Entry) -> str:
    """Draw and stamp one figure, and give its name."""
    campaign, results = _shared
    stamp = stamps.of_figure(campaign, figure)
    with stamps.making(campaign, f"{figure.name}.figure", stamp), small_font.in_use():
        drawing.draw(figure, results)
    return figure.name
