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
from poreleak.campaign.jobs.theory_lines import quick_theory
from poreleak.errors import UserError
from poreleak.figures import drawing, small_font
from poreleak.figures.catalogue import Entry, given_of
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
    simulated, early, solved = (
        {name: result[curve] for name, result in campaign.load(f"{file}.json").items()}
        for file, curve in (("fits", "curve"), ("fits", "early"), ("exact", "curve"))
    )
    rows = pd.read_parquet(campaign.path("summary.parquet"), use_threads=False).assign(
        given=[given_of(organelle, campaign.runs[name]) for organelle, name in campaign.cases],
        organelle=[case.organelle for case in campaign.cases],
        early=[early[case.point] for case in campaign.cases],
        is_simulated=True,
        binding=[case.organelle.binding for case in campaign.cases],
        from_centre=[case.organelle.wall.regions.suffix == "_centre" for case in campaign.cases],
        seconds=pd.Series([case.organelle.seconds for case in campaign.cases], dtype=float),
    )
    found = pd.DataFrame(campaign.load("answers.json"))
    rows = rows.join(found.reindex(columns=list(answers.BEYOND_THE_SUMMARY)).astype(float))
    curves = simulated, early, solved
    return Results(
        campaign.results, rows, campaign.runs, *curves, campaign.main_method, quick_theory
    )


def _draw(figure: Entry) -> str:
    """Draw and stamp one figure, and give its name."""
    campaign, results = _shared
    stamp = stamps.of_figure(campaign, figure)
    with stamps.making(campaign, f"{figure.name}.figure", stamp), small_font.in_use():
        drawing.draw(figure, results)
    return figure.name
