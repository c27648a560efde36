"""One simulation job: `python -m poreleak.campaign.jobs.simulating PARAMETERS TABLE LOG THREADS`.

A job is short, so its start-up counts: this imports numba and pyarrow, and little else.
"""

import json
import pickle
import sys
import time
from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from poreleak.analysis import tables
from poreleak.campaign.folder import backups
from poreleak.problem.run import FILE_KEYS, run_from
from poreleak.simulation.engine import Chunk, Engine
from poreleak.support import console
from poreleak.support.console import Note, logging_to, reporting, stop_cleanly_when_terminated

SECONDS_BETWEEN_NOTES = 2


def simulate_to(
    table: Path, engine: Engine, threads: int, note: Note, in_one_go: bool = False
) -> None:
    """Simulate a run into its table, noting its progress.

    `in_one_go` is for a run that takes a moment. Handing chunks between threads would cost much
    of that again, and there is no need to stop it midway.
    """
    run, start = engine.run, time.perf_counter()

    def whole() -> Generator[Chunk, None, None]:
        yield engine.chunk(0, run.particles)

    def columns() -> Generator[tables.Columns, None, None]:
        done, percent, noted = 0, 0, start
        with closing(whole() if in_one_go else engine.chunks(threads)) as chunks:
            for chunk in chunks:
                if console.interrupted.is_set():
                    raise KeyboardInterrupt
                yield tables.columns_of(run, chunk.times, chunk.exits)
                done, now = done + len(chunk.times), time.perf_counter()
                if 100 * done // run.particles > percent and now > noted + SECONDS_BETWEEN_NOTES:
                    percent, noted = 100 * done // run.particles, now
                    note(f"{percent}%")  # the progress bar reads this

    with closing(stream := columns()):
        tables.write(table, run, stream)
    backups.keep(table)
    kernel = "compiled" if engine.was_compiled else "cached"
    took = f"{time.perf_counter() - start:.2f} s on {threads} threads"
    note(f"{run.name}: {run.particles} particles in {took}, kernel {kernel}")


def main(parameters: str, table: str, log: str, threads: str) -> None:
    """Run one job. A run that names a file comes ready made, pickled on standard input."""
    stop_cleanly_when_terminated()
    with reporting(), logging_to(Path(log)) as note:
        given = json.loads(parameters)
        run = pickle.load(sys.stdin.buffer) if set(FILE_KEYS) & set(given) else run_from(given)
        simulate_to(Path(table), Engine(run), int(threads), note)


if __name__ == "__main__":
    main(*sys.argv[1:])
