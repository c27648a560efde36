"""Dates, numbers and workbooks, in the forms in which other programs save them."""

import datetime
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, to_excel
from pytest import approx

from tests.readers.traces import exports

STEP, COUNT = 1200, 40
LEVELS = np.round(500 + 13_000 * np.exp(-np.arange(COUNT) / 8)).astype(int).tolist()


def moments(first, step=STEP):
    return [first + datetime.timedelta(seconds=n * step) for n in range(COUNT)]


def table(header, *columns):
    return [[*header, "F"], *map(list, zip(*columns, LEVELS, strict=True))]


@pytest.mark.parametrize(
    "form",
    [
        "%d-%b-%Y %H:%M:%S",
        "%b %d, %Y %I:%M %p",
        "%A, %d %B %Y %H:%M",
        "%d%b%y:%H:%M:%S",
        "%Y-%b-%d %H:%M",
    ],
)
def test_months_by_name(read, form):
    cells = [moment.strftime(form) for moment in moments(datetime.datetime(2031, 1, 31, 22, 2))]
    (trace,), _ = read(table(["Time"], cells))
    assert trace.times == approx(STEP * np.arange(COUNT))


@pytest.mark.parametrize("step", [STEP, 90_000])
@pytest.mark.parametrize(
    ("date", "time"), [("%Y-%m-%d", "%H:%M:%S"), ("%d.%m.%Y", "%H:%M"), ("%m/%d/%y", "%I:%M:%S %p")]
)
def test_a_date_beside_the_time(read, date, time, step):
    when = moments(datetime.datetime(2031, 1, 31, 21), step)
    cells = ([moment.strftime(form) for moment in when] for form in (date, time))
    (trace,), said = read(table(["Date", "Time"], *cells))
    assert trace.times == approx(step * np.arange(COUNT)) and "warning" not in said


def test_a_date_and_a_time_as_a_workbook_s_own_cells(read, tmp_path):
    when = moments(datetime.datetime(2031, 1, 31, 21))
    rows = table(["Date", "Time"], [m.date() for m in when], [m.time() for m in when])
    exports.saved(tmp_path / "d", rows, "xlsx")
    assert read(None)[0][0].times == approx(STEP * np.arange(COUNT))


def test_a_date_may_be_a_spreadsheet_s_count_of_days(read):
    when = moments(datetime.datetime(2031, 1, 31, 21))
    rows = table(["Date", "Time"], [to_excel(m.date()) for m in when], [m.time() for m in when])
    assert read(rows)[0][0].times == approx(STEP * np.arange(COUNT))


@pytest.mark.parametrize("form", [exports.clock, str])
def test_a_date_beside_a_stopwatch_is_no_part_of_the_time(read, form):
    days = [moment.date() for moment in moments(datetime.datetime(2031, 1, 31, 21))]
    times = [form(STEP * n) for n in range(COUNT)]
    (trace,), _ = read(table(["Date", "Time (s)"], days, times))
    assert trace.times == approx(STEP * np.arange(COUNT))


def test_runs_on_different_dates_are_different_traces(read):
    times = [exports.clock(60 * n) for n in range(COUNT // 2)] * 2
    found, _ = read(table(["Date", "Time"], ["3.2.2031"] * 20 + ["4.2.2031"] * 20, times))
    assert [trace.name for trace in found] == ["3.2.2031", "4.2.2031"]


@pytest.mark.parametrize("day", [(2031, 3, 29), (2031, 10, 25)])
@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M:%S %Z", "%H:%M:%S"])
def test_the_clocks_change_during_a_run(read, day, form):
    when = moments(datetime.datetime(*day, 20, tzinfo=datetime.UTC))
    cells = [moment.astimezone(ZoneInfo("Europe/Berlin")).strftime(form) for moment in when]
    (trace,), _ = read(table(["Time"], cells))
    assert np.diff(trace.times) == approx(STEP)
    assert any("the clock goes" in text for text in trace.warnings) == ("%z" not in form)


@pytest.mark.parametrize(("mark", "separator"), [(".", ";"), (".", "\t"), (",", ";"), (",", "\t")])
@pytest.mark.parametrize("scale", [1, 1000])
def test_thousands_are_known_by_the_readings_beside_them(read, mark, separator, scale):
    rows = (f"{100 * n:,}{separator}{scale * y:,}".replace(",", mark) for n, y in enumerate(LEVELS))
    (trace,), said = read("\n".join([f"Zeit [s]{separator}F", *rows]))
    assert trace.signal / scale == approx(LEVELS) and trace.times[-1] == 100 * (COUNT - 1)
    assert "thousands" in said


def test_dots_group_thousands_where_commas_mark_decimals(read):
    rows = (
        f"{2.5 * n:.3f}".replace(".", ",") + f";{y:_}".replace("_", ".")
        for n, y in enumerate(LEVELS, 1)
    )
    (trace,), _ = read("\n".join(["Zeit [s];F", *rows]))
    assert trace.signal == approx(LEVELS) and trace.times[0] == 2.5


def test_one_column_may_group_thousands_beside_another_s_decimals(read):
    rows = (f"{n + 0.5};{y:_}".replace("_", ".") for n, y in enumerate(LEVELS))
    (trace,), _ = read("\n".join(["Zeit [s];F", *rows]))
    assert trace.signal == approx(LEVELS) and trace.times[0] == 0.5


def test_three_decimals_stay_decimals(read):
    levels = [1.234, 1.567, 2, 2.345, 2.678, 3, 3.123, 3.234]
    (trace,), said = read(exports.plain(range(8), {"F": levels}))
    assert trace.signal == approx(levels) and "warning" not in said


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in table(["Time (s)"], range(COUNT)):
        book.active.append(row)
    return book


def test_formulas_that_were_never_calculated_are_named(read, book, tmp_path):
    book.active["C1"], book.active["C2"] = "Less blank", "=B2-50"
    book.save(tmp_path / "d")
    (_,), said = read(None)
    assert "warning" in said and "formulas in C2 were never calculated" in said


def test_a_hidden_sheet_is_said_to_be_so_when_it_is_read(read, book, tmp_path):
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.save(tmp_path / "d")
    assert "Sheet Copy: this sheet is hidden" in read(None)[1]
    assert "is hidden" not in read(None, sheet="1")[1]


def test_durations_in_a_workbook_that_counts_from_1904(read, book, tmp_path):
    book.epoch = CALENDAR_MAC_1904
    for n in range(COUNT):
        book.active.cell(n + 2, 1, n / 24).number_format = "h:mm:ss"
    book.save(tmp_path / "d")
    assert read(None)[0][0].times == approx(3600 * np.arange(COUNT))


def prism(y_format, *subcolumns, namespace=""):
    def column(tag, title, parts):
        cells = ("".join(f"<d>{cell}</d>" for cell in part) for part in parts)
        inside = "".join(f"<Subcolumn>{text}</Subcolumn>" for text in cells)
        return f"<{tag}><Title><B>{title}</B></Title>{inside}</{tag}>"

    return (
        f'<?xml version="1.0"?>\n<GraphPadPrismFile {namespace}>'
        f'<Table XFormat="numbers" YFormat="{y_format}"><Title>Leak</Title>'
        f"{column('XColumn', 'Minutes', [range(COUNT)])}{column('YColumn', 'PC', subcolumns)}"
        "</Table></GraphPadPrismFile>\0binary"
    )


@pytest.mark.parametrize("namespace", ["", 'xmlns="http://graphpad.com/prism/Prism.htm"'])
def test_prism_s_replicates_are_traces_and_its_errors_are_not(read, namespace):
    halves = [f"{level / 2}".replace(".", ",") for level in LEVELS]
    found, _ = read(prism("replicates", LEVELS, [], halves, namespace=namespace))
    assert [trace.name for trace in found] == ["PC Y1", "PC Y3"]
    assert 2 * found[1].signal == approx(LEVELS) and found[0].times[1] == 60
    (trace,), _ = read(prism("SDN", LEVELS, halves, [3] * COUNT, namespace=namespace))
    assert trace.name == "PC" and trace.signal == approx(LEVELS)


def test_what_was_excluded_in_prism_is_left_out(read):
    text = prism("replicates", LEVELS).replace(f"<d>{LEVELS[3]}<", f'<d Excluded="1">{LEVELS[3]}<')
    (trace,), said = read(text)
    assert trace.signal == approx(np.delete(LEVELS, 3)) and "excluded in Prism (1 value)" in said
    with pytest.raises(ValueError, match="damaged XML"):
        read(text[:300])
