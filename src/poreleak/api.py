"""The public functions that deal in DataFrames."""

import os
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from poreleak import files
from poreleak.analysis import tables
from poreleak.analysis.rates import Fit, Tally
from poreleak.errors import UserError, warn
from poreleak.point import Point
from poreleak.run import DEFAULT_DT, DEFAULT_PARTICLES, DEFAULT_SEED, Run
from poreleak.simulation.engine import Engine, thread_count


def simulate(
    point: Point,
    particles: int = DEFAULT_PARTICLES,
    seed: int = DEFAULT_SEED,
    *,
    method: str = "stars",
    dt: float = DEFAULT_DT,
    max_time: float | None = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Escape times in units of R²/D: a row a particle, with the parameters in `.attrs`.

    method: "stars" has no time step; "hybrid" is the paper's scheme, with time step dt.
    max_time: stop watching then. By default every particle runs until it escapes.
    threads: all cores by default. They do not change the result.
    """
    run, threads = Run(point, particles, seed, method, dt, max_time), thread_count(threads)
    files.require_unix()
    needed = 13 * run.particles
    if needed > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise UserError(
            f"particles: {needed / 1e9:.0f} GB of results do not fit in memory; "
            "`poreleak simulate --out FILE` streams them to disk"
        )
    if caution := run.caution():
        warn(caution)
    with closing(Engine(run).chunks(threads)) as chunks:
        columns = (tables.columns_of(run, chunk.times, chunk.exits) for chunk in chunks)
        return _frame(columns, tables.metadata_of(run))


def read(path: str | os.PathLike[str]) -> pd.DataFrame:
    """A stored table of escape times, as `simulate` gave it."""
    return _frame(tables.read_chunks(Path(path)), tables.read_metadata(Path(path)))


def fit(times: pd.DataFrame) -> Fit:
    """The escape rate and its 95% interval, from a table that `simulate` or `read` gave."""
    if not {"escape_time", "escaped"} <= set(getattr(times, "columns", ())):
        raise UserError("times: expected a DataFrame with the columns escape_time and escaped")
    values = times["escape_time"].to_numpy(float)
    if not (np.all(np.isfinite(values) & (values >= 0)) and values.any()):
        raise UserError("times: expected finite escape times from 0 up, and one above 0")
    return Tally([{"escape_time": values, "escaped": times["escaped"].to_numpy(bool)}]).fit()


def _frame(chunks: Iterable[tables.Columns], metadata: dict[str, Any]) -> pd.DataFrame:
    columns: tables.Columns = {}
    start = 0
    for chunk in chunks:
        for name, values in chunk.items():
            if name not in columns:
                columns[name] = np.empty(metadata["particles"], values.dtype)
            columns[name][start : start + len(values)] = values
        start += len(chunk["escaped"])
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs = metadata
    return frame
