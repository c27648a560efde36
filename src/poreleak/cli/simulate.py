"""`poreleak simulate`."""

import json
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from poreleak import files, values
from poreleak.cli.options import json_option, lab_quantity, option, organelle_options, point_values
from poreleak.console import stop_cleanly_when_terminated
from poreleak.errors import UserError, warn

if TYPE_CHECKING:
    from poreleak.analysis.rates import Tally
    from poreleak.point import Point
    from poreleak.run import Run


@click.command()
@organelle_options
@option("--layout", "NAME", "lattice (the default), random or clustered.")
@option("--layout-seed", "N", "Which random arrangement.  [default: 1]")
@option("--cluster-size", "N", "Pores in a cluster.")
@option("--cluster-gap", "X", "Between rims in a cluster, in R or as in 2nm.  [default: r-hat]")
@option("--pores", "FILE", "Measured positions, in place of --rho: text or .xlsx.")
@option("--scale", "LENGTHS", "The file's voxel, as in 40nm,40nm,125nm.")
@option("--box", "X,Y", "The file's periodic box on a sheet or cylinder, as in 2um,3um.")
@option("--particles", "N", "[default: 100000]")
@option("--seed", "N", "[default: 1]")
@option("--method", "NAME", "stars (exact, the default) or hybrid (the paper's).")
@option("--dt", "X", "The time step of hybrid.  [default: 1e-8]")
@option("--max-time", "X", "Stop watching a particle then.  [default: never]")
@option("--threads", "N", "They do not change the result.  [default: all cores]")
@option("--out", "FILE", "Write the escape times here, as Parquet.", type=Path)
@json_option
def simulate(as_json: bool, out: Path | None, threads: str | None, **given: Any) -> None:
    """Simulate one point, and print its row of the summary.

    \b
    poreleak simulate --geometry cylinder --rho 0.01 --r-hat 0.01
    poreleak simulate --geometry sphere --pores nucleus.csv --pore-radius 2.6nm
    """
    from poreleak.analysis import summary
    from poreleak.lab.points import lab_rates
    from poreleak.run import SETTINGS, Run
    from poreleak.theory import limits, refined

    stop_cleanly_when_terminated()
    lab = lab_quantity(given, "radius"), lab_quantity(given, "diffusivity")
    point = _point(given, lab[0])
    run = Run(point, **{key: given[key] for key in SETTINGS if given[key] is not None})
    lab_rates(point, 1, *lab)  # so that a mistake shows before the wait
    if caution := run.caution():
        warn(caution)
    if given["dt"] is not None and run.method != "hybrid":
        warn("dt: only method hybrid has a time step, so it is not used")
    if point.layout == "lattice" and (reason := refined.outside_range(point)):
        warn(f"kappa_refined may be more than 1% off here: {reason}")

    tally = _simulate(run, threads, out)
    row = summary.row_of(run, tally.fit(), summary.exact_rate(point, limits.USUAL_PORE_LIMIT))
    row |= lab_rates(point, row["kappa"], *lab)
    if not row["escaped"]:
        warn("nothing escaped, so kappa_high is all that is known; raise max_time or particles")
    if point._measured and out:
        _write_shares(point, tally, out)
    if as_json:
        click.echo(json.dumps(row))
    else:
        known = {key: value for key, value in row.items() if value is not None}
        click.echo("\n".join(f"{key:22} {values.shown(value)}" for key, value in known.items()))


def _point(given: dict[str, Any], radius_nm: float | None) -> "Point":
    from poreleak.lab import points, pore_file, units

    wanted = point_values(given)
    wanted |= {key: given[key] for key in ("rho", "layout", "layout_seed", "cluster_size")}
    if given["cluster_gap"] is not None:
        wanted["cluster_gap"] = units.length_or_number("cluster_gap", given["cluster_gap"])
    if given["pores"] is None:
        if given["scale"] or given["box"]:
            raise UserError("scale and box apply only to a file of --pores")
        return points.point_of(points.dimensionless(wanted, radius_nm), None)
    reading = pore_file.reading_of(wanted["geometry"], given["scale"], given["box"], radius_nm)
    pores = pore_file.load(given["pores"], wanted["geometry"], reading)
    return points.point_of(points.measured_values(wanted, pores, radius_nm), pores)


def _simulate(run: "Run", threads: str | None, out: Path | None) -> "Tally":
    from tqdm import tqdm

    from poreleak.analysis import tables
    from poreleak.analysis.rates import Tally
    from poreleak.simulation.engine import Engine, thread_count

    count, pores = thread_count(threads), run.point._measured
    tally = Tally(pores=len(pores.rows) if pores else 0)
    if out:
        if out.is_dir() or (pores and out.exists() and out.samefile(pores.file)):
            raise UserError(f"out: {out} is a folder or the pore file; name a new file")
        files.check_writable(out.parent)
    with (
        tqdm(
            total=run.particles, unit=" particles", unit_scale=True, disable=None, leave=False
        ) as bar,
        closing(Engine(run).chunks(count)) as chunks,
    ):

        def tallied() -> Any:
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


def _write_shares(point: "Point", tally: "Tally", out: Path) -> None:
    from poreleak.analysis import shares
    from poreleak.figures import pore_maps, style

    shares.write(out.with_name(f"{out.stem}_pores.csv"), point, tally.by_pore)
    with style.journal():
        style.save(pore_maps.share_map(point, tally.by_pore), out.with_name(f"{out.stem}_pores"))
