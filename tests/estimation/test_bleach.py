"""Questions about a bleached region, forward and back."""

import warnings

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.linalg import expm

import poreleak
from poreleak.analysis.decays.fit import FALSE_ALARM, TraceFit
from poreleak.analysis.decays.levels import Level
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.config import config_file
from poreleak.cli.main import main
from poreleak.errors import PoreleakWarning
from poreleak.estimation.stretching import Clock, Form, Stretched
from poreleak.readers.traces.trace import Trace
from tests import recoveries, solids
from tests.estimation.asking import best, said

BAR = recoveries.end_of_a_bar(0.5, 2)
D = {"diffusivity": "1um^2/s"}
TUBULE = {"network": (np.array([[0, 0], [2, 0]]), np.array([[0, 1]])), "network_scale": "1um"}
TUBULE |= {"radius": "20nm", "bleach": "x < 0.5"}


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    path = solids.saved(tmp_path_factory.mktemp("box") / "box.obj", *solids.box(1, 2))
    return {"mesh": path, "mesh_scale": "1um", "bleach": "z < 0.5"}


def recorded(folder, series=BAR, seed=1, **how):
    """A recovery at 0.3 µm²/s, whose half-time is about 0.4 s."""
    times, signal = recoveries.record(series, 0.3, 0.04, 200, np.random.default_rng(seed), **how)
    np.savetxt(path := folder / "spot.csv", np.c_[times, signal], "%g", ",", header="time (s),spot")
    return path


def with_warnings(ask, *arguments, **given):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PoreleakWarning)
        return ask(*arguments, **given), " ".join(str(one.message) for one in caught)


def test_a_row_has_the_recovery_and_nothing_of_an_escape(box):
    row = best(**box, **D, bound_fraction=0.5)
    assert row.half_life_s == pytest.approx(2 * BAR.half_life, rel=row.error)
    assert row.kappa_per_s == pytest.approx(1 / (2 * BAR.mean_time), rel=2e-3)
    assert row.released_fraction == pytest.approx(0.75, rel=1e-3)
    assert row.bleach == "z < 0.5"
    empty = "flux_per_s permeability_um_per_s free_permeability_um_per_s kappa_hat share_"
    assert row[[name for name in row.index if name.startswith(tuple(empty.split()))]].isna().all()


def test_the_share_at_a_time_forward_and_back(box):
    share = 0.75 * (1 - float(BAR.survival(0.3)))
    assert best(**box, **D, at="0.3s").released_fraction == pytest.approx(share, rel=2e-3)
    found = best(**box, released=share, at="0.1s")
    assert found.diffusivity_um2_per_s == pytest.approx(3, rel=0.01)


def test_slow_binding_against_each_mode_by_itself(box):
    """A mode of the free molecules decays at its own rate, and exchanges with the bound ones."""
    bound, off, time = 0.6, 2.0, 0.4
    on = off * bound / (1 - bound)
    rates = np.array([[[-rate - on, off], [on, -off]] for rate in BAR.rates])
    left = (expm(rates * time) @ [1 - bound, bound]).sum(axis=1) @ BAR.shares
    row = best(**box, **D, bound_fraction=bound, unbinding_rate=f"{off}/s", at=f"{time}s")
    assert row.released_fraction == pytest.approx(0.75 - left, rel=2e-3)


def test_the_sentences_speak_of_recovery(box):
    lines = said(**box, **D)
    assert lines[0].startswith(f"The half-time of recovery is {1000 * BAR.half_life:.0f} ms")
    assert "75% of the bleached signal" in lines[0]
    assert not any(word in " ".join(lines) for word in ("leave", "escape", "pore", "simulate"))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"start": "z > 1"}, "start: cannot go with bleach"),
        ({"outside_volume": "5um^3"}, "outside_volume: cannot go with bleach"),
        ({"half_life": "1s", "solve_for": "outside_volume"}, "outside_volume: cannot go with"),
        ({"lifetime": "1s"}, "lifetime: cannot go with bleach"),
        ({"permeability": "1um/s"}, "permeability: cannot go with bleach"),
        ({"occupancy": "poisson", "pore_count": 2, "r_hat": 0.01}, "bleach: cannot go with occup"),
        ({"bleach": "z > 5"}, "bleach: z > 5 holds nothing.*z from 0 to 2"),
        ({"bleach": "0.5,0.5,1"}, "bleach: a point has no size"),
        ({"channel_length": "4nm"}, "channel_length: is not used, since there are no pores"),
    ],
)
def test_what_cannot_go_with_it(box, more, message):
    with pytest.raises(ValueError, match=message):
        poreleak.estimate(**box | D | more)


def test_regions_that_cannot_recover(tmp_path):
    path = solids.saved(tmp_path / "m.obj", *solids.box(1, 2), top=lambda x: x[:, 2].min() == 2)
    with pytest.raises(ValueError, match="bleach: needs a volume, and top has none"):
        poreleak.estimate(mesh=path, bleach="top")
    with pytest.raises(ValueError, match=r"bleach: holds all that .* or an exit$"):
        poreleak.estimate(**TUBULE | {"bleach": "x < 5"})
    with pytest.raises(ValueError, match=r"bleach: a sphere .* ellipsoid, capsule or disc"):
        poreleak.estimate("sphere", radius="1um", bleach="z < 0um")


def test_a_simulation_and_a_config_point_to_estimate(box, tmp_path):
    config, message = tmp_path / "config.yaml", "bleach: is a key of estimate and traces"
    config.write_text(f"mesh: {box['mesh']}\nbleach: z < 0.5\n")
    result = CliRunner().invoke(main, ["simulate", "--mesh", str(box["mesh"]), "--bleach", "z<1"])
    assert result.exit_code
    assert message in result.output
    with pytest.raises(ValueError, match=message):
        Campaign(config_file.merged([config], {}))


@pytest.mark.parametrize("lag", [0, 0.03])
def test_a_record_gives_the_diffusivity(box, tmp_path, lag):
    for shape in (box, TUBULE):
        rows, doubts = with_warnings(poreleak.estimate, **shape, decay=recorded(tmp_path, lag=lag))
        row = rows[rows.trusted].iloc[0]
        low, high = row.diffusivity_um2_per_s_low, row.diffusivity_um2_per_s_high
        assert high / low < 1.1
        assert abs(row.diffusivity_um2_per_s - 0.3) < high - low  # about four standard errors
        assert not doubts


def test_a_window_does_not_move_the_bleach(tmp_path):
    row = best(**TUBULE, decay=recorded(tmp_path, noise=0.3), window="1.2s,8s")
    assert row.diffusivity_um2_per_s == pytest.approx(0.3, rel=0.02)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"mobile": 0.7}, "falls short of the shape's: 5[23]% .* 75% should, as if (29|30|31)%"),
        ({"mobile": 1.3}, "goes beyond the shape's"),
        ({"series": recoveries.Series(np.array([5.0]), np.array([0.75]), 0.75)}, "does not fit"),
    ],
)
def test_a_record_that_the_shape_would_not_give(tmp_path, how, message):
    with pytest.warns(PoreleakWarning, match=message):
        poreleak.estimate(**TUBULE, decay=recorded(tmp_path, **how))


def test_traces_fits_the_whole_curve_too(box, tmp_path):
    rows, _ = with_warnings(poreleak.traces, recorded(tmp_path, mobile=0.7, noise=1), **box)
    row = rows.iloc[0]
    assert row.diffusivity_um2_per_s == pytest.approx(0.3, rel=0.03)
    assert row.half_life_s == pytest.approx(BAR.half_life / 0.3, rel=0.03)
    assert row.released_fraction == pytest.approx(0.7 * 0.75, abs=0.005)
    assert np.isnan(row.permeability_um_per_s)
    assert "falls short" in str(row.warnings)
    assert "exponential" not in str(row.warnings)


@pytest.mark.parametrize(
    ("count", "how"),
    [
        (60, {"noise": 8}),
        pytest.param(300, {"noise": 8, "lag": 0.02}, marks=pytest.mark.deep),
        pytest.param(300, {"noise": 15, "lag": 0.01, "memory": 0.6}, marks=pytest.mark.deep),
    ],
)
def test_the_interval_holds_the_truth_95_times_in_100(count, how):
    random, form, held, alarms = np.random.default_rng(2), Form(BAR), [], 0
    for _ in range(count):
        times, signal = recoveries.record(BAR, 0.3, 0.04, 200, random, **how)
        fit = TraceFit(Trace("spot", times, signal))
        fitted = Stretched(fit, Clock.of(fit), form)
        share = fitted.recovered(Level.mean_of(signal, np.arange(20)))
        is_near = abs(np.log(fitted.half_time * 0.3 / BAR.half_life)) < fitted.spread
        held.append([is_near, share.low < 0.75 < share.high])
        alarms += fitted.chance < FALSE_ALARM
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / count))
    assert alarms <= 3


@pytest.mark.deep
def test_the_picture_shows_the_region(box, tmp_path):
    for shape in (box, TUBULE):
        best(**shape, decay=recorded(tmp_path), plot=tmp_path / "fit.svg")
        drawn = (tmp_path / "fit.svg").read_text()
        assert "bleached: " in drawn
        assert "recovered (%)" in drawn
        assert "mean time to leave" not in drawn
