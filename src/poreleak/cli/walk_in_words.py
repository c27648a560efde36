"""A simulation's result in a few plain sentences. The first is the answer."""

from collections.abc import Iterator

from poreleak.analysis.rates import Tally
from poreleak.estimation import sentences
from poreleak.estimation.answer import posed_by
from poreleak.estimation.assumptions import under_a_walk
from poreleak.estimation.sentences import Cells
from poreleak.estimation.shares import Shares
from poreleak.lab.organelle import Organelle
from poreleak.parameters import values
from poreleak.problem.run import Run
from poreleak.theory import theories


def brief(row: Cells, organelle: Organelle, run: Run, tally: Tally) -> Iterator[str]:
    yield from _answer(row, organelle, tally)
    yield from (assumption.text for assumption in under_a_walk(organelle, row))
    yield from sentences.supporting(row, organelle)
    if row["mean_time"]:
        yield from _time_spent(row, organelle)
    if ratio := row["time_over_sphere"]:
        yield f"The mean time is {ratio:.2f} times that of a sphere with the same volume and pores."
    yield from _trust(row, run)


def _answer(row: Cells, organelle: Organelle, tally: Tally) -> Iterator[str]:
    seconds = organelle.seconds
    if seconds and row["half_life_s"]:
        ends = [seconds * end for end in tally.median_interval()]
        yield f"The half-life is {values.time_shown(row['half_life_s'], ends)}."
        return
    unit, size = ("per s", seconds) if seconds else ("D/R²", 1)
    low, high = row["kappa_low"] / size, row["kappa_high"] / size
    if row["escaped"]:
        yield f"The escape rate is {values.with_interval(row['kappa'] / size, unit, (low, high))}."
    else:
        yield f"The escape rate is under {values.figures(high)} {unit} (95%): nothing left in time."
    if seconds:
        yield "Fewer than half had left by max_time, so the half-life is longer than that."


def _time_spent(row: Cells, organelle: Organelle) -> Iterator[str]:
    """The walk gives the whole, and a quick theory gives every part but the search."""
    if organelle.wall.regions.exit_count:
        bound = 1 - organelle.binding.free_time(row["mean_time"]) / row["mean_time"]
        if bound < sentences.WORTH_SAYING:
            yield "The time is spent finding a way out; poreleak estimate --plot shows where."
        else:
            yield f"Of the time, {min(bound, 1):.0%} is spent bound."
        return
    theory = theories.best_for(organelle.wall).explaining
    assert theory
    result, binding = theory.solve(posed_by(organelle)), organelle.binding
    if result.bottleneck:
        yield result.bottleneck
    # With binding, the walk's free part may be lost in its noise.
    free_time = result.law.mean_time if binding.fraction else row["mean_time"]
    yield from sentences.time_spent(
        Shares.of(result, free_time, binding.mean_time(free_time)), organelle
    )


def _trust(row: Cells, run: Run) -> Iterator[str]:
    text = f"This is from {values.counted(row['particles'], 'simulated molecule')}"
    if waiting := row["particles"] - row["escaped"]:
        yield f"{text}. With {waiting:,} inside at max_time, the rate assumes an exponential."
    elif row["kappa_exact"] and row["mean_time_se"]:
        miss, noise = row["kappa"] / row["kappa_exact"] - 1, row["mean_time_se"] / row["mean_time"]
        verdict = "within" if abs(miss) < 3 * noise else "beyond"
        yield f"{text}. Its rate is {abs(miss):.2%} from the exact one, {verdict} the noise."
    elif run.point.wall.family == "mesh":
        yield f"{text}. On such a shape, allow up to 1% for the method, beside the noise."
    else:
        yield f"{text}; four times as many would halve the noise."
