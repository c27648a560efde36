"""One simulation job: `python -m poreleak.campaign.job PARAMETERS TABLE LOG THREADS`.

A job is short, so its start-up counts: this imports numba and pyarrow, and little else.
"""

import dataclasses
import json
import sys
import time
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

from poreleak.analysis import tables
from poreleak.campaign import recovery
from poreleak.console import logging_to, reporting, stop_cleanly_when_terminated
from poreleak.errors import UserError
from poreleak.run import Run, run_from
from poreleak.simulation.engine import Engine


def simulate_to(table: Path, run: Run, threads: int) -> str:
    if recovery.restore_spare(table, run):
        return "was already finished"
    start, engine = time.perf_counter(), Engine(run)
    with closing(engine.chunks(threads)) as chunks:
        tables.write(table, run, (tables.columns_of(run, c.times, c.exits) for c in chunks))
    recovery.keep_spare(table)
    kernel = "compiled" if engine.was_compiled else "cached"
    seconds = time.perf_counter() - start
    return f"{run.particles} particles in {seconds:.2f} s on {threads} threads, kernel {kernel}"


def _run_of(given: dict[str, Any]) -> Run:
    if "pores" not in given:
        return run_from(given)
    from poreleak.lab import pore_file

    reading = dict(given["pores"])
    file, digest, label = (reading.pop(key) for key in ("file", "sha256", "label"))
    with warnings.catch_warnings(action="ignore"):  # they were given when the campaign began
        pores = pore_file.load(file, given["geometry"], reading)
    if pores.sha256 != digest:
        raise UserError(f"{file}: has changed since the campaign began; run it again")
    return run_from(given, _measured=dataclasses.replace(pores, label=label))


def main(parameters: str, table: str, log: str, threads: str) -> None:
    stop_cleanly_when_terminated()
    with reporting(), logging_to(Path(log)) as note:
        run = _run_of(json.loads(parameters))
        note(f"{run.name}: {simulate_to(Path(table), run, int(threads))}")


if __name__ == "__main__":
    main(*sys.argv[1:])
