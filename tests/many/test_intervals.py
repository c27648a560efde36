"""The interval method and the joint fit, on plain functions whose answers are known."""

import math

import numpy as np
import pytest
from scipy import stats

from poreleak.errors import NoPrediction, UserError
from poreleak.many import cases, intervals, together
from poreleak.many.cases import Case
from poreleak.parameters import inexact
from poreleak.parameters.given import Given

Z = stats.norm.ppf(0.975)


def interval_of(solve, columns=("answer",), **typed):
    case, _ = cases.read_options(typed)
    return intervals.of_question(solve, case.given, case.spreads, solve(case.given), columns)


def test_a_power_law_is_exact_and_takes_2n_plus_2_more_solutions():
    calls = []

    def solve(given):
        calls.append(given)
        time = given["radius"] ** 3 / given["diffusivity"]
        return {"time": time, "rate": 1 / time, "fixed": 7.0, "absent": None}

    columns = "time", "rate", "fixed", "absent"
    found = interval_of(solve, columns, radius="2±0.2nm", diffusivity="4um^2/s±20%")
    factor = math.exp(Z * math.hypot(0.3, 0.2))
    assert found.ends == {
        "time": pytest.approx((2 / factor, 2 * factor)),
        "rate": pytest.approx((0.5 / factor, 0.5 * factor)),
        "fixed": (7, 7),
    }
    assert found.shares == pytest.approx({"radius": 9 / 13, "diffusivity": 4 / 13})
    assert (len(calls), found.warnings) == (1 + 2 * 2 + 2, ())


def test_a_result_that_moves_another_way_has_its_own_ends():
    def solve(given):
        return {"answer": given["radius"] ** 3 / given["diffusivity"], "flux": given["diffusivity"]}

    found = interval_of(solve, ("answer", "flux"), radius="2±0.2nm", diffusivity="4um^2/s±20%")
    assert found.ends["flux"] == pytest.approx((4 * math.exp(-0.2 * Z), 4 * math.exp(0.2 * Z)))


def test_an_interval_of_its_own_is_one_more_direction():
    def solve(given):
        value = given["radius"]
        ends = value * math.exp(-0.3 * Z), value * math.exp(0.3 * Z)
        return {"answer": value, "answer_low": ends[0], "answer_high": ends[1]}

    found = interval_of(solve, radius="1±0.4nm")
    assert found.ends["answer"] == pytest.approx((math.exp(-0.5 * Z), math.exp(0.5 * Z)))
    assert found.shares == pytest.approx({"radius": 0.64, "the decay": 0.36})


@pytest.mark.parametrize("centre", [-60, 0, 1])
def test_an_answer_may_be_negative_or_change_its_sign(centre):
    found = interval_of(lambda given: {"answer": given["voltage"]}, voltage=f"{centre}±5mV")
    assert found.ends["answer"] == pytest.approx((centre - 5 * Z, centre + 5 * Z))


def gap(given):
    if given["molecule_radius"] >= 1:
        raise UserError("it cannot get out")
    return {"answer": 1 / (1 - given["molecule_radius"])}


def test_a_lopsided_interval_is_warned_of_and_an_end_that_cannot_exist_is_open():
    (warning,) = interval_of(gap, molecule_radius="0.8±0.08nm").warnings
    assert "lopsided" in warning and "rough" not in warning  # one input's ends are exact

    def scaled(given):
        return {"answer": given["radius"] * gap(given)["answer"]}

    (warning,) = interval_of(scaled, molecule_radius="0.8±0.08nm", radius="1±0.3nm").warnings
    assert "its ends are only rough" in warning
    found = interval_of(gap, molecule_radius="0.9±0.09nm")
    assert found.ends["answer"] == (pytest.approx(1 / (1 - 0.9 * math.exp(-0.1 * Z))), None)
    assert "upper end is left open" in found.warnings[0]
    assert "it cannot get out" in found.warnings[0]


def test_an_answer_at_its_peak_is_not_called_exact():
    found = interval_of(lambda given: {"answer": math.exp(-(given["drive"] ** 2))}, drive="0±1")
    assert "too short" in found.warnings[0]


def misses(rows, pore_radius):
    """The half-life is R³/r², in made-up units."""
    return [math.log(row["radius"] ** 3 / pore_radius**2 / row["half_life"]) for row in rows]


def rows_with(half_lives, radii=(1.0, 2.0, 3.0, 4.0, 5.0)):
    pairs = zip(radii, half_lives, strict=True)
    return [Case(Given({"radius": r, "half_life": r**3 * float(t)})) for r, t in pairs]


SOUGHT = together.Sought("pore_radius", 30.0)


def test_together_is_the_mean_of_the_logarithms_with_students_interval():
    times = np.array([0.2, 0.3, 0.22, 0.28, 0.24])
    found = together.fit(misses, rows_with(times), SOUGHT)
    each = -np.log(times) / 2
    ends = stats.t.interval(0.95, 4, each.mean(), stats.sem(each))
    assert (found.value, *found.ends) == pytest.approx(np.exp([each.mean(), *ends]))
    assert found.misfits == pytest.approx(1 / found.value**2 / times - 1)
    assert not found.warnings


def with_spread(rows, text, is_shared):
    def spreads(number):
        return inexact.read("half_life", text, source="" if is_shared else str(number)).spreads

    return [Case(row.given | {"half_life": 1.0}, spreads(n)) for n, row in enumerate(rows)]


@pytest.mark.parametrize(("is_shared", "deviation"), [(True, 0.1), (False, 0.05)])
def test_an_options_error_is_shared_and_a_cells_averages_out(is_shared, deviation):
    rows = with_spread(rows_with([1] * 4, [1.0] * 4), "1±0.2s", is_shared)
    ends = together.fit(misses, rows, SOUGHT).ends
    assert ends == pytest.approx((math.exp(-Z * deviation), math.exp(Z * deviation)))


def test_togethers_interval_covers_and_seldom_sees_a_trend_in_honest_scatter():
    random, trials = np.random.default_rng(5), 1000
    covered = trends = 0
    for _ in range(trials):
        found = together.fit(misses, rows_with(0.25 * np.exp(random.normal(0, 0.2, 5))), SOUGHT)
        covered += found.ends[0] < 2 < found.ends[1]
        trends += bool(found.warnings)
    error = math.sqrt(0.95 * 0.05 / trials)
    assert covered / trials == pytest.approx(0.95, abs=4 * error)
    assert trends / trials == pytest.approx(0.05, abs=4 * error)


def test_misfits_that_run_with_a_key_are_said():
    (warning,) = together.fit(misses, rows_with([1, 1.4, 1.7, 2, 2.2]), SOUGHT).warnings
    assert warning.startswith("the misfits run with radius, from +60% at its least to -27%")


def test_so_are_misfits_that_bend_with_it():
    (warning,) = together.fit(misses, rows_with([1, 1.5, 1.7, 1.5, 1]), SOUGHT).warnings
    assert "from +31% at its least through -23% to +31% at its most" in warning


def test_together_says_when_no_value_suits():
    def bounded(rows, pore_radius):
        if pore_radius < 10:
            raise UserError("the molecule cannot get out")
        return misses(rows, pore_radius)

    with pytest.raises(NoPrediction, match="they ask for a value beyond 10"):
        together.fit(bounded, rows_with([1] * 5), SOUGHT)
    with pytest.raises(NoPrediction, match="do not decide pore_radius"):
        together.fit(lambda rows, _: [0.1] * len(rows), rows_with([1] * 5), SOUGHT)
