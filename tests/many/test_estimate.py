"""Lists, ±, cases and together, through the command and through Python."""

import csv
import math
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest
from scipy import stats

import poreleak as package
from poreleak.errors import PoreleakWarning
from poreleak.many import remarks
from poreleak.theory import exact

pytestmark = pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
Z = stats.norm.ppf(0.975)
VESICLE = "estimate --geometry vesicle --pore-radius 1nm --diffusivity 400um^2/s"
KEYS = {"geometry": "vesicle", "pore_radius": "1nm", "diffusivity": "400um^2/s"}
BY_FORMULA = {"exact_pore_limit": 0}


def half_life(radius_um, count, pore_nm=1.0, diffusivity=400.0):
    """Of a vesicle with few thin pores, each of which passes 4rD."""
    return math.log(2) * 4 / 3 * math.pi * radius_um**3 / (4e-3 * pore_nm * diffusivity * count)


def trusted(frame):
    return frame[frame.trusted].iloc[0]


def test_each_row_is_what_its_question_gives_alone_in_the_order_typed(poreleak):
    rows = poreleak.json(f"{VESICLE} --pore-count 5,9 --radius 2um,3um")
    assert [list(row.items())[:2] for row in rows] == [
        [("pore_count", count), ("radius_nm", radius)] for count in (5, 9) for radius in (2e3, 3e3)
    ]
    assert list(rows[0])[-2:] == ["theory", "warnings"]
    alone = poreleak.json(f"{VESICLE} --pore-count 5 --radius 3um")[rows[1]["theory"]]
    assert {name: rows[1][name] for name in alone} == alone
    assert alone["half_life_s"] == pytest.approx(half_life(3, 5), rel=2e-3)


def test_python_takes_arrays_and_an_organelle():
    organelle = package.Organelle(**KEYS, radius="1um", pore_count=5)
    frame = package.estimate(organelle, radius=pint.Quantity([2, 3], "um"))
    assert list(frame.half_life_s) == pytest.approx([half_life(2, 5), half_life(3, 5)], rel=2e-3)
    times = [f"{half_life(1, count)}s" for count in (7, 20)]
    frame = package.estimate(organelle, half_life=times)
    assert list(frame.pore_count) == [7, 20]
    assert list(frame.measured_half_life_s) == pytest.approx([half_life(1, 7), half_life(1, 20)])


def test_a_question_with_no_answer_keeps_its_row_and_a_shared_warning_is_said_once(poreleak):
    line = f"{VESICLE} --radius 2um --pore-count 5 --molecule-radius 0.1nm,0.2nm,3nm"
    *answered, refused = poreleak.json(line)
    assert (refused["molecule_radius_nm"], refused["half_life_s"], refused["theory"]) == (
        3,
        None,
        None,
    )
    assert "cannot get out" in refused["warnings"][0]
    assert all("no thickness" in row["warnings"][0] for row in answered)
    result = poreleak.run(line)
    assert result.stderr.count("no thickness") == 1
    assert "Warning: row 3: no answer: molecule_radius" in result.stderr
    assert result.stdout.splitlines()[3].endswith("no answer")


def test_a_mistake_that_all_share_is_an_error(poreleak):
    assert "give exactly one of" in poreleak.error(f"{VESICLE} --radius 2um,3um")
    assert "together: needs several" in poreleak.error(
        f"{VESICLE} --radius 2um --rate 1/s --together"
    )


def test_remarks_that_differ_only_in_their_figures_are_one():
    said = [["it is 1.5 s", "all"], ["all"], ["it is 27 min", "all"], ["it is 3 s", "all", "own"]]
    assert [remark.in_full(4) for remark in remarks.gathered(said)] == [
        "row 1: it is 1.5 s. Likewise rows 3, 4.",
        "all",
        "row 4: own",
    ]


def test_questions_that_differ_in_scale_share_one_solution(monkeypatch):
    calls, law = [], exact.law
    monkeypatch.setattr(exact, "law", lambda *given: calls.append(given) or law(*given))
    monkeypatch.setattr("poreleak.support.cores.available", lambda: 1)
    keys = KEYS | {"diffusivity": ["1um^2/s", "2um^2/s", "4um^2/s"]}
    frame = package.estimate(**keys, radius="1um", pore_count=range(2, 8))
    assert len(calls) == 6
    assert list(frame.half_life_s[::6] / frame.half_life_s[0]) == pytest.approx([1, 0.5, 0.25])


def test_a_count_is_continuous_in_an_interval_and_the_doubt_is_shared_out(poreleak):
    line = f"{VESICLE} --radius 5±0.5um --pore-count 3±0.6"
    rows = poreleak.json(line)
    factor = math.exp(Z * math.hypot(0.3, 0.2))
    ends = rows["exact"]["half_life_s_low"], rows["exact"]["half_life_s_high"]
    assert ends == pytest.approx((half_life(5, 3) / factor, half_life(5, 3) * factor), rel=3e-3)
    assert (
        set(rows) == {"model", "refined", "exact"} and rows["model"].keys() == rows["exact"].keys()
    )
    assert poreleak.run(line, "--brief").stdout.splitlines()[:2] == [
        "The half-life is 75.6 s (95%: 37.3 to 153).",
        "The radius gives 69% of that doubt, and the number of pores 31%.",
    ]
    assert "  95% to" in poreleak.run(line).stdout


def test_where_only_some_molecules_ever_leave_that_is_said(poreleak):
    line = "estimate --geometry liposome --radius 80nm --diffusivity 400um^2/s"
    line += " --pore-permeability 1e-16cm^3/s --occupancy poisson --pore-count"
    low, share, high = (100 * -math.expm1(-0.5 * math.exp(0.2 * z)) for z in (-Z, 0, Z))
    first = poreleak.run(line, "0.5±0.1", "--brief").stdout.splitlines()[0]
    assert first.startswith(f"{share:.3g}% (95%: {low:.3g} to {high:.3g}) ever leaves, and half")
    assert poreleak.run(line, "0.5,1").stderr.count("that ever leave") == 1


def test_a_measurement_may_be_inexact_and_a_list_of_them_is_a_table_of_intervals():
    time = half_life(2, 10)
    frame = package.estimate(**KEYS, radius="2um", half_life=[f"{time}s±10%", f"{time / 2}s±20%"])
    assert list(frame.pore_count) == [10, 20]
    expected = [10 * math.exp(0.1 * Z), 20 * math.exp(0.2 * Z)]
    assert list(frame.pore_count_high) == pytest.approx(expected, rel=3e-3)


def test_the_ends_agree_with_seeded_sampling():
    """The answer is no power law here: the molecule narrows a channel, and a voltage drives it."""
    spreads = {"radius": (200, 0.1), "pore_radius": (2, 0.05), "molecule_radius": (0.5, 0.15)}
    fixed = {"pore_count": 30, "channel_length": "5nm", "viscosity": "1cP", "charge": 1}
    fixed |= {"geometry": "vesicle", "outside": "bath", **BY_FORMULA}
    typed = {key: f"{value}nm±{100 * share}%" for key, (value, share) in spreads.items()}
    row = trusted(package.estimate(**fixed, **typed, voltage="20±10mV"))

    random, count = np.random.default_rng(3), 1500
    drawn = {
        f"{key} (nm)": value * np.exp(share * random.normal(size=count))
        for key, (value, share) in spreads.items()
    }
    table = pd.DataFrame(drawn | {"voltage (mV)": random.normal(20, 10, count)})
    times = package.estimate(**fixed, cases=table).half_life_s
    error = math.sqrt(0.025 * 0.975 / count)
    assert (times < row.half_life_s_low).mean() == pytest.approx(0.025, abs=4 * error)
    assert (times > row.half_life_s_high).mean() == pytest.approx(0.025, abs=4 * error)
    logs = np.log(times)
    width = math.log(row.half_life_s_high / row.half_life_s_low) / (2 * Z)
    assert logs.std() == pytest.approx(width, rel=4 / math.sqrt(2 * count))


def noisy_decay(rate):
    times = np.linspace(0, 5 / rate, 200)
    signal = np.exp(-rate * times) + np.random.default_rng(2).normal(0, 0.02, len(times))
    return pd.DataFrame({"time (s)": times, "signal": signal})


@pytest.mark.deep
def test_a_decays_own_interval_is_one_more_source(poreleak):
    noisy_decay(math.log(2) / half_life(2, 20)).to_csv("decay.csv", index=False)
    line = "estimate --geometry vesicle --pore-count 20 --diffusivity 400um^2/s --decay decay.csv"
    line += " --solve-for pore_radius --exact-pore-limit 0 --radius"

    def width(radius):
        row = poreleak.json(line, radius)["refined"]
        return math.log(row["pore_radius_nm_high"] / row["pore_radius_nm_low"])

    assert width("2um±0.5%") == pytest.approx(math.hypot(width("2um"), 2 * Z * 0.015), rel=0.01)
    assert "the decay" in poreleak.run(line, "2um±0.5%", "--brief").stdout.splitlines()[1].lower()
    exact_keys = poreleak.run(line, "2um", "--brief", "--plot", "fit.svg").stdout
    assert "takes the other keys to be exact" in exact_keys
    assert "takes the other keys to be exact" in Path("fit.svg").read_text()


RADII, SCATTER = np.array([2, 3, 4, 5, 6.0]), np.array([0.05, -0.1, 0.12, -0.02, -0.05])


def write_vesicles(names="abcde"):
    with Path("v.csv").open("w", newline="") as file:
        rows = zip(names, RADII, half_life(RADII, 8, 1.5) * np.exp(SCATTER), strict=True)
        csv.writer(file).writerows([("label", "Radius (µm)", "half-life [s]"), *rows])


FIT = "estimate --geometry vesicle --cases v.csv --pore-count 8 --solve-for pore_radius --together"


def test_together_gives_every_row_one_value_with_students_interval(poreleak):
    write_vesicles()
    rows = poreleak.json(FIT, "--diffusivity", "400um^2/s")
    ends = 1.5 * np.exp(stats.t.interval(0.95, 4, 0, stats.sem(SCATTER)))
    for row, scatter in zip(rows, SCATTER, strict=True):
        found = [row[f"pore_radius_nm{end}"] for end in ("", "_low", "_high")]
        assert found == pytest.approx([1.5, *ends], rel=3e-3)
        assert row["misfit"] == pytest.approx(math.expm1(-scatter), abs=2e-3)
        assert row["half_life_s"] / row["measured_half_life_s"] - 1 == pytest.approx(
            row["misfit"], abs=1e-4
        )
    result = poreleak.run(FIT, "--diffusivity", "400um^2/s±10%", "--exact-pore-limit", "0")
    high = 1.5 * math.exp(math.hypot(math.log(ends[1] / 1.5), 0.1 * Z))
    assert result.stdout.startswith(
        f"The pore radius is 1.5 nm (95%: {1.5**2 / high:.3g} to {high:.3g})."
    )


def test_together_fits_each_item_of_a_list_apart_and_leaves_out_a_row_with_no_measurement():
    table = pd.DataFrame({"radius (um)": [2, 3, 4], "half_life (s)": half_life(RADII[:3], 7.5)})
    table.loc[2, "half_life (s)"] = None
    keys = KEYS | BY_FORMULA | {"pore_radius": ["1nm", "0.5nm"]}
    with pytest.warns(PoreleakWarning, match="rows 3, 6: it is left out of the fit"):
        frame = package.estimate(**keys, cases=table, together=True)
    expected = [7.5, 7.5, math.nan, 15, 15, math.nan]
    assert list(frame.pore_count) == pytest.approx(expected, rel=3e-3, nan_ok=True)


def test_together_keeps_a_probe_that_the_others_own_answers_would_shut_out():
    sizes = [*[0.2] * 12, 3.0]
    table = pd.DataFrame({"molecule_radius (nm)": sizes, "half_life (s)": half_life(2, 5, 0.8)})
    keys = {"radius": "2um", "pore_count": 5, "diffusivity": "400um^2/s", **BY_FORMULA}
    frame = package.estimate("vesicle", **keys, cases=table, solve_for="pore_radius", together=True)
    assert frame.misfit.notna().all() and 3 < frame.pore_radius_nm[0] < 3.8


def test_by_averages_replicates_and_keeps_a_lists_items_apart(poreleak):
    counts = {"10": [8, 10, 15], "30": [30, 40]}
    lines = [f"{dose},{half_life(2, n)}" for dose, each in counts.items() for n in each]
    Path("d.csv").write_text("\n".join(["Dose (nM),half_life (s)", *lines]))
    line = "estimate --geometry vesicle --radius 2um --pore-radius 1nm --cases d.csv --by dose"
    line += " --diffusivity 400um^2/s,200um^2/s"
    rows = poreleak.json(line, "--out", "d.xlsx", "--plot", "d.png")
    assert [(row["Dose (nM)"], row["replicates"]) for row in rows] == [("10", 3)] * 2 + [
        ("30", 2)
    ] * 2
    assert [row["pore_count"] for row in rows] == [11, 22, 35, 70]
    ends = stats.t.interval(0.95, 2, 11, stats.sem(counts["10"]))
    assert (rows[0]["pore_count_low"], rows[0]["pore_count_high"]) == pytest.approx(ends)
    assert [len(sheet) for sheet in pd.read_excel("d.xlsx", None).values()] == [4, 10]
    frame = package.estimate(**KEYS, radius="2um", cases="d.csv", by="dose")
    assert list(frame.pore_count) == [11, 35]
    assert "by: there is no one column 'lipid'" in poreleak.error(line, "--by", "lipid")


def test_labels_stay_text_and_the_table_fits(poreleak, monkeypatch):
    monkeypatch.setenv("COLUMNS", "72")
    names = ["=1+1", r"$\bad{$", "007", "\x1b[31mred", "long " * 40]
    write_vesicles(names)
    line = f"{VESICLE} --cases v.csv --exact-pore-limit 0"
    result = poreleak.run(line, "--out", "a.xlsx", "--plot", "a.svg")
    assert max(map(len, result.stdout.splitlines())) <= 72 and "\x1b" not in result.stdout
    cells = [row[0] for row in openpyxl.load_workbook("a.xlsx").active.iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells[:3]] == [(n, "s") for n in names[:3]]
    poreleak.run(line, "--out", "a.csv")
    assert Path("a.csv").read_text().splitlines()[1].startswith("'=1+1,2000.0,")
    assert "v.csv is an input file" in poreleak.error(line, "--out", "v.csv")


def test_a_dose_headed_concentration_is_a_label_and_a_concentration_is_a_key():
    keys = KEYS | BY_FORMULA | {"radius": "2um", "pore_count": 5}
    frame = package.estimate(**keys, cases=pd.DataFrame({"concentration": [0, 10], "theory": "x"}))
    assert list(frame.concentration) == [0, 10] and frame.flux_per_s.isna().all()
    assert (frame["theory (label)"][0], frame.theory[0]) == ("x", "refined")
    frame = package.estimate(**keys, cases=pd.DataFrame({"concentration (uM)": [1, 10]}))
    assert frame.flux_per_s[1] / frame.flux_per_s[0] == pytest.approx(10)


def test_a_column_that_only_the_unknown_needs_is_a_key():
    """The diffusivity is kT/(6πηa), so at one half-life the viscosity goes as the temperature."""
    keys = {"radius": "2um", "pore_radius": "1nm", "pore_count": 5, "molecule_radius": "0.1nm"}
    table = pd.DataFrame({"temperature (K)": [280, 350]})
    found = package.estimate(
        "vesicle", **keys, **BY_FORMULA, cases=table, half_life="1s", solve_for="viscosity"
    )
    assert found.viscosity_mpa_s[1] / found.viscosity_mpa_s[0] == pytest.approx(350 / 280, rel=1e-4)


def test_the_figure_has_a_line_for_each_value_of_the_shorter_list(poreleak):
    line = f"{VESICLE} --radius 2um,3um --pore-count 5,6,7 --exact-pore-limit 0 --plot a.svg"
    assert poreleak.run(line).exit_code == 0
    drawn = Path("a.svg").read_text()
    assert all(f"<!-- {text} -->" in drawn for text in ("pores", "half-life (s)", "2 µm", "3 µm"))


@pytest.mark.deep
def test_channel_lengths_on_a_built_shape_are_each_what_they_are_alone():
    keys = {"geometry": "capsule", "radius": "100nm", "length": "400nm", "pore_count": 20}
    keys |= {"pore_radius": "3nm", "diffusivity": "10um^2/s", "outside": "bath"}
    frame = package.estimate(**keys, channel_length="2nm,20nm")
    alone = trusted(package.estimate(**keys, channel_length="20nm"))
    assert frame.half_life_s[1] == pytest.approx(alone.half_life_s, rel=1e-3)
    assert frame.half_life_s[1] > 2 * frame.half_life_s[0]
