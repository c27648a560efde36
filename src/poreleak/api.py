"""The public functions."""

import dataclasses
import os
from collections.abc import Iterable
from contextlib import closing, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from poreleak.analysis import forecast, tables
from poreleak.analysis.rates import FitInSeconds, Tally
from poreleak.errors import UserError, warn
from poreleak.estimation.frames import AnswerFrame, with_their_ends
from poreleak.lab.description import Description
from poreleak.lab.organelle import Organelle
from poreleak.lab.precision import SMOOTH
from poreleak.parameters import keys
from poreleak.parameters.columns import column
from poreleak.problem.point import Point
from poreleak.problem.run import DEFAULT_DT, DEFAULT_PARTICLES, DEFAULT_SEED, Run
from poreleak.readers import in_memory
from poreleak.support import files
from poreleak.theory import prediction, theories
from poreleak.theory.posed import Posed

if TYPE_CHECKING:
    from poreleak.many.answers import Answers
    from poreleak.many.asking import OneAnswer

WORTH_A_WARNING_SECONDS = 300


def simulate(
    point: Point | Organelle,
    particles: int = DEFAULT_PARTICLES,
    seed: int = DEFAULT_SEED,
    *,
    method: str = "stars",
    dt: float = DEFAULT_DT,
    max_time: float | str | None = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Escape times in units of R²/D: a row a particle, with the parameters in `.attrs`.

    For an Organelle with a radius and a diffusivity, `.attrs["time_unit_s"]` is R²/D in seconds.

    method: "stars" has no time step; "hybrid" is the paper's scheme, with time step dt.
    max_time: stop watching then, as in "1ms" or in R²/D. By default every particle escapes.
    threads: all cores by default. They do not change the result.
    """
    files.require_unix()
    from poreleak.simulation.engine import Engine, thread_count  # theory does without numba

    organelle = point if isinstance(point, Organelle) else None
    limit = keys.read("max_time", max_time)
    with organelle.blaming_its_own_amount() if organelle else nullcontext():
        run = Run(_point_of(point), particles, seed, method, dt, limit, _seconds_of(point))
    threads, needed = thread_count(threads), 13 * run.particles
    if needed > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise UserError(
            f"{needed / 1e9:.0f} GB of results do not fit in memory; "
            "`poreleak simulate --out FILE` streams them to disk",
            key="particles",
        )
    for caution in filter(None, (run.caution(), *(organelle.cautions() if organelle else ()))):
        warn(caution)
    if (seconds := forecast.seconds_here(run, threads)) > WORTH_A_WARNING_SECONDS:
        warn(forecast.foretold(seconds, threads))
    with closing(Engine(run).chunks(threads)) as chunks:
        columns = (tables.columns_of(run, chunk.times, chunk.exits) for chunk in chunks)
        frame = _frame(columns, tables.metadata_of(run))
    if organelle:
        _warn_of_assumptions(organelle, frame)
    return frame


def _warn_of_assumptions(organelle: Organelle, times: pd.DataFrame) -> None:
    from poreleak.estimation.assumptions import under_a_walk

    kappa = times["escaped"].sum() / times["escape_time"].sum()
    for assumption in under_a_walk(organelle, {"kappa": kappa, "half_life_s": None}):
        warn(assumption.text)


def predict(
    point: Point | Organelle, *, theory: str | None = None, grid_tolerance: float | None = None
) -> prediction.Prediction:
    """The escape rate in units of D/R², without simulating.

    theory: "model" is that of Yang and Koslover. It is the default, with a warning where it is
        more than a tenth off. "refined" is within 1% in its range, and warns outside it.
        "exact" is good to 10⁻⁴, and raises ValueError where it has no such answer.
        "grid" solves any shape that is not round, and warns if it cannot bound its error under 3%.
    grid_tolerance: the error that "grid" aims for, 1% by default.
    """
    from poreleak.estimation.answer import posed_by

    posed = Posed.of(_point_of(point))
    if isinstance(point, Organelle):
        posed = posed_by(Description(point.given, SMOOTH, point.body))
    effort = prediction.FULL_EFFORT
    if grid_tolerance:
        effort = dataclasses.replace(
            effort, grid_tolerance=keys.read("grid_tolerance", grid_tolerance)
        )
    chosen = theories.named(prediction.DEFAULT if theory is None else theory, posed.wall, effort)
    found = prediction.predict(chosen, posed, _seconds_of(point))
    if theory is None:
        prediction.check_the_default(posed)
    return found


def estimate(geometry: str | Organelle | None = None, **given: Any) -> pd.DataFrame:
    """What `poreleak estimate` gives for the same keys: a row a theory, by its name.

    An Organelle may stand for its keys. Those given here, and an unknown, take their place.
    A theory that has no answer has an empty row, and `trusted` marks the row to use.

    With a list, an array or `cases`, there is instead a row for each question: its trusted answer,
    with its `theory` and its `warnings`. A value such as "5±0.5um" adds 95% intervals.
    """
    from poreleak.many import asking
    from poreleak.many.plan import Plan

    organelle = geometry if isinstance(geometry, Organelle) else None
    typed = given if organelle else {"geometry": geometry} | given
    plan = Plan.of(in_memory.as_files(typed), organelle.given if organelle else None)
    if plan.is_one_question:
        return _by_theory(asking.ask_one(plan))
    return _by_question(asking.ask_many(plan))


def _by_theory(one: "OneAnswer") -> pd.DataFrame:
    rows = one.rows()
    frame = pd.DataFrame([row or {"trusted": False} for row in rows.values()], list(rows))
    columns = list({name: None for row in rows.values() for name in row or ()})
    frame = _with_floats(frame[columns], columns).rename_axis("theory")
    return AnswerFrame.of(frame, [one.first_line], with_their_ends([one.answer, "half_life_s"]))


def _by_question(answers: "Answers") -> pd.DataFrame:
    from poreleak.many import groups

    frame = pd.DataFrame(groups.table_of(answers))
    frame = _with_floats(frame, filter(answers.is_a_result, map(str, frame)))
    found = [outcome.answer for outcome in answers.outcomes if outcome.theory]
    results = with_their_ends([*dict.fromkeys(found), "half_life_s", "kappa_per_s", "misfit"])
    in_sight = [*answers.leading_cells()[0], "replicates", *results, "theory", "trusted"]
    return AnswerFrame.of(frame, [], in_sight)


def _with_floats(frame: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """The frame with NaN in place of None, in each of these columns that holds numbers."""
    return frame.astype({name: float for name in columns if column(name).is_a_float})


estimate.__signature__ = keys.signature_with(keys.ESTIMATE)  # type: ignore[attr-defined]


def traces(file: str | os.PathLike[str] | pd.DataFrame, **given: Any) -> pd.DataFrame:
    """What `poreleak traces` gives for the same keys: a row for each trace of a file or table.

    A trace with no rate has NaN there, and `warnings` says why. `radius` may be a list, with one
    for each trace, or a dict by their names. `cases` may be a DataFrame, as a list or as the plate.
    With `by`, there is a row for each set of replicates.
    """
    from poreleak.many import plates
    from poreleak.many.trace_plan import TracePlan

    typed = in_memory.as_files(given | {"decay": file})
    answers = plates.ask(TracePlan.of(str(typed.pop("decay")), typed))
    for text in answers.assumed:
        warn(text)
    frame = pd.DataFrame(answers.rows())
    return _with_floats(frame, (name for name in frame if answers.is_a_result(name)))


def _point_of(given: Point | Organelle) -> Point:
    if not isinstance(given, Point | Organelle):
        raise UserError(f"expected a Point or an Organelle, got {given!r}", key="point")
    return given if isinstance(given, Point) else given.point


def _seconds_of(given: Point | Organelle) -> float | None:
    return given.seconds if isinstance(given, Organelle) else None


def read(path: str | os.PathLike[str]) -> pd.DataFrame:
    """A stored table of escape times, as `simulate` gave it."""
    return _frame(tables.read_chunks(Path(path)), tables.read_metadata(Path(path)))


def fit(times: pd.DataFrame) -> FitInSeconds:
    """The escape rate and its 95% interval, from a table that `simulate` or `read` gave.

    `half_life_s` and `mean_time_s` are None unless the table was made in lab units.
    """
    if not {"escape_time", "escaped"} <= set(getattr(times, "columns", ())):
        raise UserError(
            "expected a DataFrame with the columns escape_time and escaped", key="times"
        )
    values = times["escape_time"].to_numpy(float)
    if not (np.all(np.isfinite(values) & (values >= 0)) and values.any()):
        raise UserError("expected finite escape times from 0 up, and one above 0", key="times")
    tally = Tally([{"escape_time": values, "escaped": times["escaped"].to_numpy(bool)}])
    return tally.fit_in(times.attrs.get("time_unit_s"))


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
