"""Several wells or channels are never taken for one trace in silence."""

import itertools

import numpy as np
import pytest
from pytest import approx

from poreleak.readers.traces import mixing
from tests.analysis.test_decays import noise as autocorrelated
from tests.readers.traces import exports

TIMES = list(range(0, 300, 10))


def decay(number, times=TIMES):
    """Each number gives another curve."""
    return [
        round(100 + 7 * number + 900 * np.exp(-t * (1 + number) / 300), 3) + 1e-4 for t in times
    ]


def signals(found):
    return {trace.name: trace.signal.tolist() for trace in found}


@pytest.mark.parametrize("is_by_time", [False, True])
@pytest.mark.parametrize(
    ("header", "names"),
    [
        (["dye", "Sample"], [*itertools.product("xyz", ["c1", "c2", "c3"]), ("x", "c4")]),
        (["dose", "run"], [(0.5, 1), (0.5, 2), (0.5, 3), (25, 1), (25, 2), (100, 1)]),
        (["lipid", "pH", "n"], list(itertools.product(["PC", "PG"], [5.5, 7.4], [1, 2]))),
    ],
)
def test_as_many_columns_name_a_trace_as_it_takes(read, header, names, is_by_time):
    traces = {name: decay(number) for number, name in enumerate(names)}
    rows = [[*name, *pair] for name, ys in traces.items() for pair in zip(TIMES, ys, strict=True)]
    rows = sorted(rows, key=lambda row: row[-2]) if is_by_time else rows
    found, said = read([[*header, "Time (s)", "F"], *rows])
    assert signals(found) == {" ".join(map(str, name)): ys for name, ys in traces.items()}
    assert list(found[0].names) == header and "warning" not in said


def in_turn(names):
    """Each reading has its own time, so the times alone look like one trace."""
    traces = {name: decay(number) for number, name in enumerate(names)}
    readings = [(name, ys[n]) for n in range(len(TIMES)) for name, ys in traces.items()]
    rows = [[time, *name, level] for time, (name, level) in enumerate(readings, 1)]
    return rows, {" ".join(map(str, name)): ys for name, ys in traces.items()}


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (["Em (nm)"], [(520,), (600,)]),
        (["position", "filter"], list(itertools.product([1, 2, 3], [485, 590]))),
    ],
)
def test_numbers_that_take_turns_name_traces(read, header, names):
    rows, expected = in_turn(names)
    assert signals(read([["Time (s)", *header, "F"], *rows])[0]) == expected


@pytest.mark.parametrize("event", [["", "", "shake"], ["Inject", "", ""], ["", 5.5, "reference"]])
def test_a_row_of_events_is_of_no_well(read, event):
    rows, expected = in_turn([("A01",), ("A02",), ("B01",)])
    rows = [[0, *event], *rows[:40], [40, *event], *rows[40:]]
    found, said = read([["Time (s)", "Well", "F", "Note"], *rows])
    assert signals(found) == expected and ("rows 2, 43 are of no trace" in said) == bool(event[1])


def test_an_event_in_every_cycle_is_no_trace(read):
    rows, expected = in_turn([("A01",), ("A02",)])
    rows = [
        row for n, one in enumerate(rows) for row in [one, [one[0], "Shake", "done"]][: 1 + n % 2]
    ]
    assert signals(read([["Time (s)", "Well", "F"], *rows])[0]) == expected


@pytest.mark.parametrize(("heading", "count"), [("Cuvette", 2), ("Filter", 2), ("Label", 1)])
def test_samples_that_follow_each_other_on_one_clock(read, heading, count):
    levels = decay(0) + decay(1)
    rows = [[n, "first" if n < len(TIMES) else "second", y] for n, y in enumerate(levels)]
    found, said = read([["Time (s)", heading, "F"], *rows])
    assert len(found) == count and ("Label changes within" in said) == (count == 1)


@pytest.mark.parametrize("period", [2, 3, 8, 48])
def test_readings_that_alternate_with_no_name_are_doubted(read, period):
    order = np.random.default_rng(1).permutation(period).tolist()
    rows, _ = in_turn([(number,) for number in range(period)])
    rows = [[n, rows[n - n % period + order[n % period]][-1]] for n in range(len(rows))]
    (trace,), _ = read([["Time (s)", "F"], *rows])
    assert f"alternate in a cycle of {period}," in trace.warnings[0]


def test_a_time_that_is_repeated_is_doubted(read):
    rows = sorted([time, y] for n in (0, 1) for time, y in zip(TIMES, decay(n), strict=True))
    (trace,), _ = read([["Time (s)", "F"], *rows])
    assert "a time is repeated in 30 readings" in trace.warnings[0]


@pytest.mark.parametrize(("count", "correlation"), [(12, 0), (30, 0), (300, 0), (300, 0.85)])
def test_noise_and_jumps_do_not_alternate(count, correlation):
    random, steps = np.random.default_rng(1), np.arange(count) / count
    curve = np.select([steps < 0.1, steps < 0.3, steps < 0.9], [0, 1, 1 + steps], 3)
    noises = (size * autocorrelated(random, count, correlation) for size in [0.01, 1] * 250)
    assert sum(bool(mixing.period_of(curve + noise)) for noise in noises) <= 1


def pictures(height, width):
    wells = [f"{letter}{n + 1}" for letter in "ABCDEFGH"[:height] for n in range(width)]
    traces = {well: decay(3 * number % 17) for number, well in enumerate(wells)}
    levels = np.array(list(traces.values())).T.reshape(len(TIMES), height, width)
    return levels.tolist(), traces


@pytest.mark.parametrize(
    ("height", "width", "above", "has_letters"),
    [
        (8, 12, [], False),
        (3, 5, [], False),
        (4, 6, ["Cycle"], False),
        (8, 12, ["", *range(1, 13)], True),
        (6, 8, None, True),
    ],
)
def test_plates_with_no_times_are_not_read_as_columns(read, height, width, above, has_letters):
    plates, expected = pictures(height, width)
    rows = []
    for plate in plates:
        rows += [] if above is None else [above]
        rows += [["ABCDEFGH"[n]] * has_letters + row for n, row in enumerate(plate)]
    found, _ = read(rows, time_step=10)
    assert signals(found) == expected and found[0].times == approx(TIMES)
    with pytest.raises(ValueError, match="time_step"):
        read(rows)


def test_a_table_with_regular_gaps_is_no_plate(read):
    rows = exports.body(TIMES, {n: decay(n) for n in range(5)})
    rows = [row for start in range(0, 28, 4) for row in [*rows[start : start + 4], []]]
    assert [len(trace.times) for trace in read(rows, time_unit="s")[0]] == [28] * 5


@pytest.mark.parametrize("corner", ["", "conc", "Time (s)"])
@pytest.mark.parametrize("names", [[0.5, 2.5, 12.5], [*range(10, 80, 10)], [*range(1, 97)]])
def test_numbers_may_be_names_over_uneven_times(read, corner, names):
    times = [time + 0.3 * (time % 20) for time in TIMES]
    traces = {str(name): decay(number % 9) for number, name in enumerate(names)}
    found, said = read([[corner, *names], *exports.body(times, traces)], time_unit="s")
    assert signals(found) == traces and "warning" not in said


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize(
    "setting",
    [
        ["Barcode", *[0] * 30],
        ["Lamp", *[80] * 30],
        ["Chamber temperature", *np.linspace(35, 37, 30)],
    ],
)
def test_a_row_of_settings_is_no_trace(read, setting, place):
    traces = {"A1": decay(0), "A2": decay(1)}
    rows = [["Time [s]", *TIMES], *([name, *levels] for name, levels in traces.items())]
    rows.insert(place, setting)
    assert signals(read(rows)[0]) == traces


def test_a_block_of_wells_is_chosen_by_its_corners(read):
    wells = ["A01", "B01", "B02", "B03", "Blank (C2)", "C04", "D02"]
    rows = exports.plain(TIMES, {well: decay(n) for n, well in enumerate(wells)})
    assert list(signals(read(rows, columns=("b2:C3",))[0])) == ["B02", "B03", "Blank (C2)"]
    assert list(signals(read(rows, columns=("Time", "D2", "C4:C4"))[0])) == ["D02", "C04"]
    with pytest.raises(ValueError, match="no one trace 'E1:F3'"):
        read(rows, columns=("E1:F3",))
