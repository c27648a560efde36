import datetime
import math

import numpy as np
import openpyxl
import pytest
from pytest import approx

import poreleak
from poreleak.errors import PoreleakWarning, collecting
from poreleak.estimation.decay import Decay
from poreleak.readers.traces import decay_file
from tests.statistics import STANDARD_ERRORS

VESICLE = {"geometry": "sphere", "radius": "5um", "pore_radius": "1nm", "diffusivity": "400um^2/s"}
RATE = 4 * 40 * 0.001 * 400 / (4 / 3 * math.pi * 125)  # 4NrD/V
TIMES = np.arange(0, 40, 0.5)


def saved(path, signal, times=TIMES, header="time (s),signal"):
    np.savetxt(path, np.column_stack([times, signal]), delimiter=",", header=header, comments="")
    return path


def noise(size, seed=1):
    return np.random.default_rng(seed).normal(0, size, len(TIMES))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("amplitude", [900, -900])
def test_a_decay_gives_the_count_and_its_interval(tmp_path, amplitude):
    path = saved(tmp_path / "d.csv", 1000 + amplitude * np.exp(-RATE * TIMES) + noise(9))
    row = poreleak.estimate(**VESICLE, decay=path, plot=tmp_path / "fit.png").loc["refined"]
    error = (row.total_pores_high - row.total_pores_low) / 4
    assert abs(row.total_pores - 40) < STANDARD_ERRORS * error < 3
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_interval_covers_the_rate_as_often_as_it_should():
    decays = [Decay("", TIMES, np.exp(-RATE * TIMES) + noise(0.03, seed)) for seed in range(300)]
    covered = np.mean(
        [low < RATE < high for low, high in (d.interval(d.exponential) for d in decays)]
    )
    assert abs(covered - 0.95) < STANDARD_ERRORS * math.sqrt(0.95 * 0.05 / len(decays))


@pytest.mark.filterwarnings("error")
def test_escape_that_is_far_from_exponential_is_allowed_for(tmp_path):
    point, times = poreleak.Point("cylinder", 0.1, 0.03), np.linspace(0, 0.8, 80)
    path = saved(tmp_path / "d.csv", poreleak.predict(point, theory="exact").survival(times), times)
    row = poreleak.estimate("cylinder", radius="1um", r_hat=0.03, diffusivity="1um^2/s", decay=path)
    assert row.rho["exact"] == approx(0.1, rel=2e-3)


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        (np.exp(-TIMES / 2) + np.exp(-TIMES / 15), "one exponential does not fit"),
        (np.exp(-TIMES / 100), "too short"),
    ],
)
def test_a_doubtful_record_gets_a_warning(tmp_path, signal, message):
    with pytest.warns(PoreleakWarning) as warnings:
        poreleak.estimate(**VESICLE, decay=saved(tmp_path / "d.csv", signal + noise(0.003)))
    assert any(message in str(warning.message) for warning in warnings)


SECONDS, LEVELS = np.arange(0, 240, 30), np.array([90.5, 70, 55, 44, 36, 30, 26, 23])


def table(header, pattern):
    rows = (
        pattern.format(s=s, m=s / 60, clock=datetime.timedelta(seconds=s), y=y)
        for s, y in zip(SECONDS.tolist(), LEVELS, strict=True)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table("Time [min];RFU", "{m};{y}").replace(".", ","), {}),
        (
            table("Plate 1\n\nTime\tT° 485,528\tA1", "{clock}\t25.1\t{y}")
            + "\n\nResults\nMax V\t3",
            {},
        ),
        (table("F,t_ms", "{y},{s}000"), {}),
        (table("time,signal\ns,a.u.", "{s},{y}"), {}),
        (table("", "{m} {y}"), {"time_unit": "min"}),
        (table("Time (sec),A1,A2", "{s},5,{y}"), {"columns": ("Time", "A2")}),
        (
            f"Cycle Nr.,1,2,3,4,5,6,7,8\nTime [s],{','.join(map(str, SECONDS))}\n"
            f"Temp. [°C]{',25' * 8}\nB2,{','.join(map(str, LEVELS))}",
            {},
        ),
        (None, {}),
    ],
    ids=range(8),
)
def test_files_as_they_are_saved(tmp_path, content, options):
    if content:
        (tmp_path / "d").write_text(content)
    else:
        book = openpyxl.Workbook()
        for row in [
            ("Time", "A1"),
            *zip((datetime.time(0, *divmod(s, 60)) for s in SECONDS), LEVELS, strict=True),
        ]:
            book.active.append(row)
        book.save(tmp_path / "d")
    with collecting():
        times, signal = decay_file.read(
            str(tmp_path / "d"), options.get("time_unit"), options.get("columns")
        )
    assert times == approx(SECONDS) and signal == approx(LEVELS)


@pytest.mark.parametrize(
    ("content", "time_unit", "message"),
    [
        (table("time,signal", "{s},{y}"), None, "give time_unit"),
        (table("time (s),signal", "{s},{y}"), "min", "time_unit min is not used"),
        (table("time (s),A1,A2", "{s},{y},{y}"), None, "choose time and signal with columns"),
        (table("time (s),signal", "{s},{y}").replace("44.0", "OVER"), None, "rows 5 .*'OVER'"),
        (table("time (s),signal", "{s},{y}").replace("90.5", "OVER"), None, "rows 2 .*'OVER'"),
        (table("time (s),signal", "{s},{y}").replace("\n0,", "\nn/a,"), None, "rows 2 .*'n/a'"),
        (table("time (s),signal", "{s},{y}").replace("23.0", ""), None, "rows 9 "),
        (table("time (s),signal", "{s},{y}").replace("\n120,", "\n0,"), None, "backwards at row 6"),
    ],
    ids=range(8),
)
def test_what_is_unclear_is_named(tmp_path, content, time_unit, message):
    (tmp_path / "d.csv").write_text(content)
    with pytest.raises(ValueError, match=message):
        decay_file.read(str(tmp_path / "d.csv"), time_unit, None)
