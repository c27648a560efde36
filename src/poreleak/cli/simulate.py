"""`poreleak simulate`."""

import json
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from poreleak.cli.options import Grouped, given_in, json_option, options_for
from poreleak.errors import UserError, warn
from poreleak.parameters import keys, values
from poreleak.support import console, files

if TYPE_CHECKING:
    from poreleak.analysis.rates import Tally
    from poreleak.lab.organelle import Organelle
    from poreleak.problem.run import Run

WORTH_SAYING_SECONDS = 20
_KEYS = (*keys.ORGANELLE, *keys.SETTINGS, "exact_pore_limit")


@click.command(cls=Grouped)
@options_for(_KEYS)
@click.option("--threads", metavar="N", help="they do not change the result. Default: all cores.")
@click.option("--out", metavar="FILE", type=Path, help="write the escape times here, as Parquet.")
@click.option(
    "--plot",
    metavar="FILE",
    type=Path,
    help="draw the shape and its regions here, beside the fraction left.",
)
@json_option
def simulate(
    as_json: bool, out: Path | None, plot: Path | None, threads: str | None, **options: Any
) -> None:
    """Simulate one organelle, and print its row of the summary.

    \b
    poreleak simulate --geometry vesicle --radius 100nm --pore-radius 1nm \\
        --pore-count 40 --diffusivity 400um^2/s
    poreleak simulate --geometry cylinder --rho 0.01 --r-hat 0.01
    poreleak simulate --geometry sphere --pores nucleus.csv --pore-radius 2.6nm
    """
    files.require_unix()
    from poreleak.analysis import checks, forecast, summary
    from poreleak.lab.organelle import Organelle
    from poreleak.problem import channel
    from poreleak.problem.run import Run
    from poreleak.simulation.engine import thread_count
    from poreleak.theory import refined

    console.stop_cleanly_when_terminated()
    given, count = keys.read_all(given_in(options), _KEYS), thread_count(threads)
    organelle = Organelle.of(given.only(keys.ORGANELLE))
    organelle.name_unused()
    point = organelle.point
    run = Run(point, **given.only(keys.SETTINGS))
    if "exact_pore_limit" in given and point.geometry != "sphere":
        raise UserError("exact_pore_limit: is not used: only a sphere has such a limit")
    if out:
        _check_out(out, organelle)
    if plot:
        from poreleak.figures import style

        style.check_target(plot, organelle.files)
    for caution in filter(None, (run.caution(), organelle.caution())):
        warn(caution)
    if "dt" in given and run.method != "hybrid":
        warn("dt: only method hybrid has a time step, so it is not used")
    if not point.pores.is_listed and (reason := refined.outside_range(point)):
        warn(f"kappa_refined may be more than 1% off here: {reason}")
    if (seconds := forecast.seconds_here(run, count)) > WORTH_SAYING_SECONDS:
        console.say(forecast.foretold(seconds, count))

    tally = _simulate(run, count, out)
    limit = given.get("exact_pore_limit", keys.default("exact_pore_limit"))
    measured = summary.Measured.of(point, tally, [organelle.lifetime])
    row = summary.row_of(
        organelle, run, measured, summary.Solved(summary.rate_by("exact", point, limit))
    )
    if doubt := checks.far_from_exponential(row, measured.median):
        warn(doubt)
    if plot:
        _plot(plot, organelle, tally)
    if not row["escaped"]:
        warn("nothing escaped, so kappa_high is all that is known; raise max_time or particles")
    if point.pores.has_shares and out:
        _write_shares(run, tally, out)
    if as_json:
        return click.echo(json.dumps(row))
    known = {
        key: value for key, value in row.items() if value not in (None, channel.DEFAULTS.get(key))
    }
    click.echo("\n".join(f"{key:22} {values.shown(value)}" for key, value in known.items()))


def _check_out(out: Path, organelle: "Organelle") -> None:
    written = filter(Path.exists, (out, out.with_name(f"{out.stem}_pores.csv")) if out.name else ())
    if out.is_dir() or any(path.samefile(file) for path in written for file in organelle.files):
        raise UserError(f"out: {out} is a folder, or would replace an input file; name a new file")
    files.check_writable(out.parent)


def _simulate(run: "Run", threads: int, out: Path | None) -> "Tally":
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


def _write_shares(run: "Run", tally: "Tally", out: Path) -> None:
    from poreleak.analysis import shares
    from poreleak.figures import pore_maps, style

    shares.write(out.with_name(f"{out.stem}_pores.csv"), run.point, tally.by_pore)
    with style.journal():
        figure = pore_maps.share_map(run.point, tally.by_pore)
        style.save(figure, out.with_name(f"{out.stem}_pores"))


def _plot(path: Path, organelle: "Organelle", tally: "Tally") -> None:
    from poreleak.figures import overview, style

    with style.journal():
        style.save_as(overview.of_a_walk(organelle, tally), path)
