"""One table of traces, written in the layouts that instruments use. The words are our own."""

import csv
import datetime
import io

import numpy as np
import openpyxl

GAP = []


def clock(seconds):
    return f"{int(seconds) // 3600}:{int(seconds) // 60 % 60:02}:{int(seconds) % 60:02}"


def short_clock(seconds):
    return clock(seconds) if seconds >= 3600 else f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def in_words(seconds):
    return f"{int(seconds) // 3600} h {int(seconds) // 60 % 60} min {int(seconds) % 60} s"


def body(times, traces, lead=lambda n, time: [time]):
    rows = zip(times, *traces.values(), strict=True)
    return [[*lead(n, time), *levels] for n, (time, *levels) in enumerate(rows, 1)]


def plain(times, traces):
    return [["Time (s)", *traces], *body(times, traces)]


def with_notes(times, traces):
    rows = [["Time / s", *traces, "", "Time added:", "10:15"], *body(times, traces)]
    rows[2] += ["", "lipid (mM)", 2.5]
    rows[4] += ["", "gain", 80, 3]
    return [["Leak, second try"], GAP, *rows[:4], ["lamp changed"], *rows[4:], GAP, ["by eye", 3]]


def two_headers(times, traces):
    return [["", *traces], ["Time [s]", *["Intensity"] * len(traces)], *body(times, traces)]


def units_below(times, traces):
    return [["time", *traces], ["s", *["a.u."] * len(traces)], *body(times, traces)]


def gen5(times, traces):
    head = [["Software Version", "3.08"], ["Date", "1/2/2030"], ["Time", "2:10:05 PM"], GAP]
    head += [["Layout"], ["", *range(1, 13)], *([row, *["SPL"] * 12] for row in "ABCDEFGH"), GAP]
    rows = body(times, traces, lambda n, time: ["", clock(time), 25.1])
    stopped = [["", "0:00:00", *[""] * (1 + len(traces))]] * 3
    results = [["Results"], ["", "", *range(1, 13)]]
    results += [["", row, *(0.5 + np.arange(12)).tolist(), "Max V"] for row in "ABCDEFGH"]
    header = ["", "Time", "T° 480,520", *traces]
    return [*head, ["480,520"], GAP, header, *rows, *stopped, GAP, *results]


def softmax_columns(times, traces):
    head = [["##BLOCKS= 1"], ["Plate:", "P1", 1.3, "TimeFormat", "Kinetic", len(times), 600, 1, 96]]
    rows = body(times, traces, lambda n, time: [short_clock(time), 24.5, ""])
    return [*head, ["Time(hh:mm:ss)", "Temperature(¡C)", "H12", *traces], *rows, GAP, ["~End"]]


def plate_at(traces, index):
    plate = [[""] * 12 for _ in range(8)]
    for well, levels in traces.items():
        plate[ord(well[0]) - ord("A")][int(well[1:]) - 1] = levels[index]
    return plate


def softmax_plates(times, traces):
    rows = [["##BLOCKS= 1"], ["Plate:", "P1", 1.3, "PlateFormat", "Kinetic", len(times), 600, 96]]
    rows.append(["", "Temperature(¡C)", *range(1, 13)])
    for index, time in enumerate(times):
        first, *others = plate_at(traces, index)
        rows += [[short_clock(time), 24.5, *first], *(["", "", *row] for row in others), GAP]
    return [*rows, ["~End"]]


def lettered_plates(times, traces):
    rows = []
    for index, time in enumerate(times):
        rows += [[f"Cycle {index + 1} ({in_words(time)})"], ["", *range(1, 13)]]
        lines = zip("ABCDEFGH", plate_at(traces, index), strict=True)
        rows += [*([letter, *row] for letter, row in lines), GAP]
    return rows


def tecan(times, traces):
    head = [
        ["Time:", "09:00:10"],
        ["Kinetic Cycles", "", "", len(times)],
        ["Gain", "", "", 70],
        GAP,
    ]
    head += [["Cycle Nr.", *range(1, len(times) + 1)], ["Time [s]", *times]]
    wells = [[name, *levels] for name, levels in traces.items()]
    return [*head, ["Temp. [°C]", *[30.2] * len(times)], *wells, GAP, ["End Time:", "10:00:00"]]


def bmg(times, traces):
    head = [["Well", *["Raw Data (480/520)"] * len(times)], ["Time", *map(in_words, times)]]
    return [["Test Name: leak"], GAP, *head, *([name, *levels] for name, levels in traces.items())]


def skanit(times, traces):
    header = ["Reading", "avg. time [s]", *traces]
    return [["Measurement results"], GAP, header, *body(times, traces, lambda n, time: [n, time])]


def wallac(times, traces):
    rows = [
        [1, n, name, "M", f"{clock(time)}.00", levels[n - 1]]
        for n, time in enumerate(times, 1)
        for name, levels in traces.items()
    ]
    return [["Plate", "Repeat", "Well", "Type", "Time", "Dye (1.0s) (Counts)"], *rows]


def named_once(times, traces):
    """Each well is read to its end, and is named on its first row alone."""
    rows = [
        [*(["", ""] if n else [1, name]), clock(time), level]
        for name, levels in traces.items()
        for n, (time, level) in enumerate(zip(times, levels, strict=True))
    ]
    return [["Plate", "Well", "Time", "Dye (Counts)"], *rows]


def bare_plates(times, traces):
    plates = (plate_at(traces, index) for index in range(len(times)))
    rows = (
        [*([cell if cell != "" else "-" for cell in row] for row in one), GAP] for one in plates
    )
    return [row for plate in rows for row in plate]


def tidy(times, traces):
    rows = [[name, t, y] for name, ys in traces.items() for t, y in zip(times, ys, strict=True)]
    return [["sample", "time_s", "value"], *rows]


def felix(times, traces):
    def pairs(cells):
        return [cell for pair in cells for cell in pair]

    head = [[len(traces)], pairs((len(times), "") for _ in traces)]
    head += [pairs((name, "") for name in traces), ["X", "Y"] * len(traces)]
    rows = zip(times, *traces.values(), strict=True)
    return [*head, *(pairs((time, y) for y in levels) for time, *levels in rows), ["</Trace>"]]


def imagej(times, traces):
    header = [" ", *(f"{what}({name})" for name in traces for what in ("Area", "Mean", "Max"))]
    rows = zip(*traces.values(), strict=True)
    cells = ([cell for y in levels for cell in (50, y, y + 9)] for levels in rows)
    return [header, *([n, *row] for n, row in enumerate(cells, 1))]


def time_cells(times, traces):
    return [["Time", *traces], *body(times, traces, lambda n, t: [datetime.timedelta(seconds=t)])]


def dated(times, traces):
    start = datetime.datetime(2030, 1, 31)
    rows = body(times, traces, lambda n, time: [start + datetime.timedelta(seconds=time)])
    return [["Timestamp", *traces], *rows]


LAYOUTS = [plain, with_notes, two_headers, units_below, gen5, softmax_columns, softmax_plates]
LAYOUTS += [lettered_plates, tecan, bmg, skanit, wallac, tidy, felix, imagej, time_cells, dated]
LAYOUTS += [named_once, bare_plates]
OF_WELLS = softmax_plates, lettered_plates, bare_plates
FORMS = "comma", "tab", "semicolon", "xlsx"


def keys_for(layout, step):
    if layout in (imagej, bare_plates):
        return {"time_step": step}
    return {"time_unit": "s"} if layout is felix else {}


def saved(path, rows, form="comma", **sheets):
    """With semicolons go decimal commas. Other sheets may be given by their names."""
    if form == "xlsx":
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, lines in ({"Data": rows} | sheets).items():
            page = book.create_sheet(title)
            for row in lines:
                page.append([None if cell == "" else cell for cell in row])
            for cell in (cell for row in page for cell in row if cell.data_type == "f"):
                cell.data_type = "s"
        book.save(path)
        return path
    if form == "semicolon":
        rows = [[str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows]
    text = io.StringIO()
    csv.writer(text, delimiter={"comma": ",", "tab": "\t", "semicolon": ";"}[form]).writerows(rows)
    path.write_text(text.getvalue(), newline="")
    return path
