import zipfile

import numpy as np
import pytest
from pytest import approx

from poreleak.readers.traces import clocks, reading
from tests.readers.traces import exports

TIMES = list(range(0, 240, 30))
LEVELS = [90.5, 70.0, 55.0, 44.0, 36.0, 30.0, 26.0, 23.0]
TWO = {"A1": LEVELS, "A2": [2 * level for level in LEVELS]}


def table(header, pattern):
    rows = (
        pattern.format(n=s // 30 + 1, s=s, m=s / 60, clock=exports.short_clock(s), y=y)
        for s, y in zip(TIMES, LEVELS, strict=True)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (table("Time [min];RFU", "{m};{y}").replace(".", ","), {}),
        (table("F,t_ms", "{y},{s}000"), {}),
        (table("", "{m} {y}"), {"time_unit": "min"}),
        (table("# time_s F", "{s}  {y}"), {}),
        (table("[sec],Mean", "{s},{y}"), {}),
        (table("Mean", "{y}"), {"time_step": 30}),
        (table("Slice,Mean", "{n},{y}"), {"time_step": 30}),
        (table("Time,F", "{clock},{y}"), {"time_unit": "min"}),
        (table("Time,F", "{clock},{y}"), {"time_unit": "s"}),
        (table("Time (mm:ss),F", "{clock},{y}"), {}),
        (table("Time,Time (min),F", "{n},{m},{y}"), {}),
        (table("Time (s),T,F", "{s},25.{n},{y}"), {}),
        (table("Time (sec),A1,A2", "{s},5,{y}"), {"columns": ("Time", "A2")}),
        (table("Time (sec),A1,A2", "{s},5,{y}"), {"columns": ("1", "3")}),
        (table("Time (sec),A1,A2", "{s},5,{y}"), {"columns": ("a2",)}),
        (table("Time (s)\t480,520\tB", "{s}\t{y}\t1"), {"columns": ("480", "520")}),
        (table("a,b,c", "7,{y},{m}"), {"columns": ("c", "b"), "time_unit": "min"}),
        (table("Time (s);F;T (°C)", "{s};{y};25").replace(".", ",").replace(";25", ";25.1"), {}),
        (table("Time (s),F", "{s},{y}").replace("\n120", "\nlid open,stirred\n120"), {}),
        (table(" ,Area,Mean\n,px,px", "{n},9,{y}"), {"time_step": 30}),
        (table("Time (s),phase,F", "{s},after,{y}").replace("after", "before", 4), {}),
        (
            table("Time (s),F", "{s},{y}") + "\n\nLog\n" + "a line of the log, with words\n" * 300,
            {},
        ),
    ],
    ids=range(22),
)
def test_one_trace_as_it_is_saved(read, content, keys):
    trace, said = read(content, reading.read_one, **keys)
    assert trace.times == approx(TIMES) and trace.signal == approx(LEVELS)
    assert "warning" not in said


PLAIN = table("time (s),signal", "{s},{y}")


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("", {}, "is empty"),
        ("just words\n" * 9, {}, "no table of numbers"),
        (table("time,signal", "{s},{y}"), {}, "give time_unit"),
        (table(" ,Mean", "{n},{y}"), {}, "or time_step"),
        (table("Time,F", "{clock},{y}"), {}, "give time_unit min for mm:ss"),
        (table("Time,A,B", "noon {n},{s},{y}"), {"time_unit": "s"}, "such as 'noon 1'"),
        (table("A,B", "{y},{y}"), {}, "no column of time; give time_step"),
        (PLAIN, {"time_unit": "min"}, "time_unit min is not used"),
        (PLAIN, {"time_step": 2}, "time_step is not used"),
        (PLAIN, {"sheet": "2"}, "sheet: '2' has no traces; use 1"),
        (PLAIN, {"reference": ("B",)}, "reference: there is no one trace 'B'; use signal"),
        (table("time (s),A1,A2", "{s},{y},{y}"), {}, "choose time and signal with columns"),
        (exports.tidy(TIMES, TWO), {}, "with where, as in sample=A1"),
        (exports.tidy(TIMES, TWO), {"where": "sample=C"}, "there are A1, A2"),
        (PLAIN.replace("\n120,", "\n0,"), {}, "backwards at row 6"),
        (PLAIN.replace("44.0", "44,5"), {}, "rows 5 have more cells"),
        (PLAIN.replace(".", ","), {}, "fewer names"),
    ],
    ids=range(17),
)
def test_what_is_unclear_is_named(read, content, keys, message):
    with pytest.raises(ValueError, match=message):
        read(content, reading.read_one, **keys)


@pytest.mark.parametrize(
    ("old", "new", "lost", "message"),
    [
        ("44.0", "OVER", 3, "rows 5 hold 'OVER'"),
        ("90.5", "#SAT", 0, "rows 2 hold '#SAT'"),
        ("70.0", "oops", 1, "rows 3 hold 'oops'"),
        ("\n0,", "\nn/a,", 0, "rows 2 have no time"),
        ("\n90,", "\n9o,", 3, "rows 5 have no time"),
        ("\n210,", "\nmean,", 7, "rows 9 have no time"),
        ("55.0", "", 2, "no readings in rows 4"),
        ("210,23.0", "0,0", 7, "zeros from row 9"),
    ],
)
def test_a_reading_that_is_left_out_is_named(read, old, new, lost, message):
    (trace,), said = read(PLAIN.replace(old, new))
    assert trace.signal == approx(np.delete(LEVELS, lost))
    assert message in said + str(trace.warnings)


def test_blocks_are_named_and_chosen(read, tmp_path):
    halved = {name: [level / 2 for level in levels] for name, levels in TWO.items()}
    two = [["Raw"], *exports.plain(TIMES, TWO), [], ["Blanked"], *exports.plain(TIMES, halved)]
    exports.saved(
        tmp_path / "d", two, "xlsx", Log=[["no numbers"]], Again=exports.tecan(TIMES, TWO)
    )
    names = [trace.name for trace in read(None)[0]]
    assert names == [f"{b}: {w}" for b in ("Data, Raw", "Data, Blanked", "Again") for w in TWO]
    for sheet, first in (("2", 45.25), ("Blanked", 45.25), ("again", 90.5), ("4", 90.5)):
        trace = read(None, sheet=sheet)[0][0]
        assert (trace.name, trace.signal[0]) == ("A1", first)
    assert len(read(None, sheet="Data")[0]) == 4
    trace, said = read(None, reading.read_one, columns=("A2",))
    assert trace.signal[0] == 181 and "warning" in said and "choose with sheet" in said


def test_a_derived_table_beside_the_first_keeps_its_own_times(read):
    rows = [["Time (s)", "A1", "", "Time (min)", "A1"]]
    rows += [
        [time, level, "", time + 1, level / 100] for time, level in zip(TIMES, LEVELS, strict=True)
    ]
    raw, derived = read(rows)[0]
    assert (raw.name, derived.name) == ("A1 (column 2)", "A1 (column 5)")
    assert derived.times == approx(60 * (raw.times + 1))


def test_a_small_table_typed_beside_the_data_is_no_trace(read):
    rows = [["Time (s)", "A1", "", "dose", "rate"], *([time, 1 + time**0.5] for time in range(40))]
    for n, row in enumerate(rows[1:9]):
        row += ["", 2**n, 0.1 * n]
    (trace,), said = read(rows)
    assert len(trace.times) == 40 and "Not taken as traces: dose, rate" in said


def test_a_long_table_is_split_by_as_many_columns_as_it_takes(read):
    rows = [["dose", "well", "time (s)", "F"]]
    rows += [[dose, *row] for dose in (1.5, 3) for row in exports.tidy(TIMES, TWO)[1:]]
    assert [trace.name for trace in read(rows)[0]] == ["1.5 A1", "1.5 A2", "3 A1", "3 A2"]
    (trace,) = read(rows, where="dose=3.0", columns=("A2",))[0]
    assert trace.signal == approx(TWO["A2"])


def test_regions_measured_in_turn_are_not_one_trace(read):
    rows = [[" ", "Label", "Mean", "Slice"]]
    for frame in range(1, 9):
        rows += [
            [len(rows) + n, f"a.tif:{roi}:{frame}", TWO[roi][frame - 1], frame]
            for n, roi in enumerate(TWO)
        ]
    found = read(rows, time_step=30)[0]
    assert {trace.name: trace.signal.tolist() for trace in found} == TWO
    assert found[1].times == approx(TIMES)


def test_replicates_in_a_table_sorted_by_time_are_still_fitted_together(read):
    trace, said = read(exports.wallac(TIMES, TWO), reading.read_one, columns=("Time", "Dye"))
    assert trace.signal == approx(1.5 * np.array(LEVELS)) and "are averaged" in said


def test_background_and_reference(read):
    fading = np.linspace(1, 0.5, 8)
    traces = {"F": 20 + fading * LEVELS, "whole": 20 + 100 * fading, "dark": [20] * 8}
    (trace,), _ = read(exports.plain(TIMES, traces), background=("dark",), reference=("whole",))
    assert trace.signal == approx(np.array(LEVELS) / 100)


@pytest.mark.parametrize(
    ("cells", "first_part", "seconds"),
    [
        (["59:30", "1:00:30"], None, [3570, 3630]),
        (["1:30", "26:00"], 3600, [5400, 93600]),
        (["1:30.5"], None, [90.5]),
        (["23:00:00", "1.02:00:00", "1 day, 3:00:00"], None, [82800, 93600, 97200]),
        (["23:00:00", "1900-01-01 02:00:00"], None, [82800, 93600]),
        (["1 h 20 min", "2 min 0,5 s", "250ms"], None, [4800, 120.5, 0.25]),
        (["11:59:00 AM", "12:01:00 PM", "1:00 PM"], None, [43140, 43260, 46800]),
        (["1/2/2030 23:00:00", "2/2/2030 01:00:00"], None, [82800, 90000]),
        (["1/2/2030 23:00:00", "1/3/2030 01:00:00"], None, [82800, 90000]),
    ],
)
def test_clocks(cells, first_part, seconds):
    assert clocks.seconds_of(cells, first_part)[0] == approx(seconds)


def test_a_run_goes_on_past_midnight(read):
    rows = exports.body(TIMES, TWO, lambda n, time: [exports.clock((time - 100) % 86400)])
    assert np.diff(read([["Time", *TWO], *rows])[0][0].times) == approx(30)


def test_a_file_past_the_limit_is_refused_unread(read, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "d", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("sheet.xml", bytes(3 * 2**20))
    monkeypatch.setattr(reading, "MOST_UNZIPPED", 2 * 2**20)
    with pytest.raises(ValueError, match="unzips to more than the limit of 2 MB"):
        read(None)
    with (tmp_path / "d").open("wb") as file:
        file.truncate(reading.MOST_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 64 MB"):
        read(None)
