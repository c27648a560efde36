"""`poreleak simulate`."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from poreleak.cli.help import WithTwoHelps
from poreleak.cli.options import (
    answer_first,
    brief_option,
    given_in,
    json_option,
    options_for,
    wants_brief,
)
from poreleak.errors import UserError, warn
from poreleak.parameters import keys, outputs, values
from poreleak.parameters.given import Given
from poreleak.support import console, files

if TYPE_CHECKING:
    from poreleak.analysis.rates import Tally
    from poreleak.analysis.summary import SummaryRow
    from poreleak.lab.organelle import Organelle
    from poreleak.problem.run import Run

WORTH_SAYING_SECONDS = 20
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_KEYS = (*keys.ORGANELLE, *keys.SETTINGS, "exact_pore_limit")


@click.command(cls=WithTwoHelps)
@options_for(_KEYS)
@click.option("--threads", metavar="N", help="they do not change the result. Default: all cores.")
@click.option("--out", metavar="FILE", type=Path, help="write the escape times: .parquet or .csv.")
@click.option(
    "--plot",
    metavar="FILE",
    type=Path,
    help="draw the shape and its regions here, beside the fraction left.",
)
@json_option
@brief_option
def simulate(
    as_json: bool,
    is_brief: bool | None,
    out: Path | None,
    plot: Path | None,
    threads: str | None,
    **options: Any,
) -> None:
    """Simulate one organelle, molecule by molecule.

    \b
    poreleak simulate --geometry vesicle --radius 100nm --pore-radius 1nm \\
        --pore-count 40 --diffusivity 400um^2/s
    poreleak simulate --geometry cylinder --rho 0.01 --r-hat 0.01
    poreleak simulate --geometry sphere --pores nucleus.csv --pore-radius 2.6nm
    """
    files.require_unix()
    from poreleak.analysis import forecast
    from poreleak.simulation.engine import thread_count

    console.stop_cleanly_when_terminated()
    given, count = keys.read_all(given_in(options), _KEYS), thread_count(threads)
    is_brief = wants_brief(is_brief, as_json)
    with ExitStack() as holding_back:
        holding_back.enter_context(answer_first(is_brief))
        organelle, run = _prepared(given, out, plot, is_brief)
        if (seconds := forecast.seconds_here(run, count)) > WORTH_SAYING_SECONDS:
            holding_back.close()  # a warning may save the wait
            console.say(forecast.foretold(seconds, count))
        tally = _simulate(run, count, out)
        row = _summarised(organelle, run, tally, given)
        if plot:
            _plot(plot, organelle, tally)
        if run.point.pores.has_shares and out:
            _write_shares(organelle, run, tally, out)
        if is_brief:
            from poreleak.cli import walk_in_words

            return click.echo("\n".join(walk_in_words.brief(row, organelle, run, tally)))
        _warn_of_assumptions(organelle, row)
    click.echo(json.dumps(row) if as_json else _every_column(row))


def _prepared(
    given: Given, out: Path | None, plot: Path | None, is_brief: bool
) -> tuple["Organelle", "Run"]:
    from poreleak.lab.description import Description
    from poreleak.lab.organelle import Organelle
    from poreleak.problem.run import Run
    from poreleak.theory import refined

    organelle = Organelle(Description(given.only(keys.ORGANELLE)))
    point = organelle.point
    with organelle.blaming_its_own_amount():
        run = Run(point, **given.only(keys.SETTINGS), time_unit_s=organelle.seconds)
    if "exact_pore_limit" in given and point.geometry != "sphere":
        raise UserError("is not used: only a sphere has such a limit", key="exact_pore_limit")
    _claim_files(given, run, out, plot)
    for caution in filter(None, (run.caution(), *organelle.cautions())):
        warn(caution)
    if "dt" in given and run.method != "hybrid":
        warn("dt: only method hybrid has a time step, so it is not used")
    if not (is_brief or point.pores.is_listed) and (reason := refined.outside_range(point)):
        warn(f"kappa_refined may be more than 1% off here: {reason}")
    return organelle, run


def _summarised(organelle: "Organelle", run: "Run", tally: "Tally", given: Given) -> "SummaryRow":
    from poreleak.analysis import checks, summary
    from poreleak.theory.base import Effort
    from poreleak.theory.prediction import rate_by

    measured = summary.Measured.of(run.point, tally, [organelle.lifetime])
    solved = summary.Solved(rate_by("exact", run.point, given.group(Effort)))
    row = summary.row_of(organelle, run, measured, solved)
    if doubt := checks.far_from_exponential(row, measured.median):
        warn(doubt)
    if not row["escaped"]:
        warn("nothing escaped, so kappa_high is all that is known; raise max_time or particles")
    return row


def _warn_of_assumptions(organelle: "Organelle", row: "SummaryRow") -> None:
    from poreleak.estimation.assumptions import under_a_walk

    for assumption in under_a_walk(organelle, row):
        warn(assumption.text)


def _every_column(row: "SummaryRow") -> str:
    from poreleak.problem.channel import DEFAULTS

    known = {key: value for key, value in row.items() if value not in (None, DEFAULTS.get(key))}
    return "\n".join(f"{key:22} {values.shown(value)}" for key, value in known.items())


def _claim_files(given: Given, run: "Run", out: Path | None, plot: Path | None) -> None:
    """Put every file that will be written before the guard, the side files of --out included."""
    from poreleak.analysis import shares, tables
    from poreleak.figures import saved

    if out and out.suffix.lower() in _WORKBOOKS:
        raise UserError(f"{out} cannot be written as a workbook; use .csv or .parquet", key="out")
    guard = outputs.guarded(given | {"plot": plot})
    if not out:
        return
    if out.suffix.lower() in (".parquet", ".csv"):
        guard.claim(out, "out")
    else:  # such a name may be a slip, or the data file that a mesh refers to
        guard.claim_unnamed(out, "out", tables.is_parquet)
        files.check_writable(out.parent)
    if run.point.pores.has_shares:
        stem = _stem_of_shares(out)
        guard.claim_unnamed(Path(f"{stem}.csv"), "out", shares.is_ours)
        for kind in saved.KINDS:
            guard.claim_unnamed(Path(f"{stem}.{kind}"), "out", saved.is_ours)


def _stem_of_shares(out: Path) -> Path:
    """The name, less its suffix, of the table and figures of each pore's share."""
    return out.with_name(f"{out.stem}_pores")


def _simulate(run: "Run", threads: int, out: Path | None) -> "Tally":
    """Walk every particle, with a bar, and write the times as they come if that is asked for."""
    from tqdm import tqdm

    from poreleak.analysis import tables
    from poreleak.analysis.rates import Tally
    from poreleak.simulation.engine import Engine

    tally = Tally(pores=run.point.ways_out if run.point.pores.has_shares else 0)
    with (
        tqdm(
            total=run.particles, unit=" particles", unit_scale=True, disable=None, leave=False
        ) as bar,
        closing(Engine(run).chunks(threads)) as chunks,
    ):

        def tallied() -> Iterator[tables.Columns]:
            for chunk in chunks:
                columns = tables.columns_of(run, chunk.times, chunk.exits)
                tally.add(columns)
                bar.update(len(chunk.times))
                yield columns

        if out:
            tables.write(out, run, tallied())
        else:
            for _ in tallied():
                pass
    return tally


def _write_shares(organelle: "Organelle", run: "Run", tally: "Tally", out: Path) -> None:
    from poreleak.analysis import shares

    shares.write(Path(f"{_stem_of_shares(out)}.csv"), run.point, tally.by_pore)
    if not run.point.pores.has_a_share_map:
        return
    from poreleak.figures import pore_maps, style

    with style.journal():
        figure = pore_maps.share_map(run, tally.by_pore, organelle.radius_nm)
        style.save(figure, _stem_of_shares(out))


def _plot(path: Path, organelle: "Organelle", tally: "Tally") -> None:
    from poreleak.figures import overview, style

    with style.journal():
        style.save_as(overview.of_a_walk(organelle, tally), path)
