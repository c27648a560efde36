"""Figures against what the user varied."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import poreleak
from poreleak.campaign.campaign import Campaign
from poreleak.figures import labels, numbers, series
from poreleak.parameters.given import Given

pytestmark = pytest.mark.filterwarnings(
    "ignore::poreleak.errors.PoreleakWarning", "error::UserWarning:matplotlib"
)
VESICLE = {"geometry": "sphere", "radius": "50nm", "pore_radius": "2nm", "pore_count": 10}
VESICLE |= {"diffusivity": "100um^2/s"}


def curves(figure):
    return [line for line in figure.axes[0].lines if len(line.get_xdata()) > 10]


def names_of_figures(grid, **config):
    return [figure.name for figure in Campaign({"grid": grid} | config).figures]


def test_a_line_is_the_theorys_curve_and_the_flux_has_one_too(plot):
    grid = VESICLE | {"channel_length": "2nm", "concentration": "1mM"}
    figures, rows = plot(grid | {"molecule_radius": ["0.2nm", "1.2nm"]})
    midway = poreleak.estimate(**grid, molecule_radius="0.7nm").loc["exact"]
    assert rows.kappa_per_s.mean() > 1.3 * midway.kappa_per_s  # where a chord would pass
    for name, column in (("kappa_sphere", "kappa_per_s"), ("flux_sphere", "flux_per_s")):
        (line,) = curves(figures[name])
        assert np.interp(0.7, *line.get_data()) == pytest.approx(midway[column], rel=0.01)
        assert list(figures[name].axes[0].containers[0][0].get_ydata()) == list(rows[column])


def test_beyond_the_formulas_range_the_line_is_the_solvers(plot):
    grid = {"geometry": "sheet", "radius": "10nm", "rho": 0.3, "diffusivity": "1um^2/s"}
    figures, _ = plot(grid | {"pore_radius": ["2nm", "4nm"]})
    found = poreleak.estimate(**grid, pore_radius="3nm").kappa_per_s
    (line,) = curves(figures["kappa_sheet"])
    assert np.interp(3, *line.get_data()) == pytest.approx(found["exact"], rel=1e-3)


@pytest.mark.deep
def test_uneven_pores_get_the_theory_at_each_point_and_no_line(plot):
    figures, rows = plot(VESICLE | {"layout": "random", "pore_count": [5, 10]})
    (crosses,) = (
        line for line in figures["kappa_sphere"].axes[0].lines if line.get_marker() == "x"
    )
    assert list(crosses.get_ydata()) == pytest.approx(list(rows.kappa_exact * 40_000))
    assert not curves(figures["kappa_sphere"])


def test_a_concentration_splits_the_flux_and_not_the_rate(plot):
    grid = VESICLE | {"radius": "2um", "pore_radius": "10nm", "concentration": ["1mM", "2mM"]}
    figures, _ = plot(grid | {"pore_count": [1000, 10_000]}, exact_pore_limit=0, particles=50)
    assert (len(curves(figures["kappa_sphere"])), len(curves(figures["flux_sphere"]))) == (1, 2)
    texts = {text.get_text() for figure in figures.values() for text in figure.findobj(Text)}
    assert "10,000 pores" in texts and not any(re.search(r"\de[-+]?\d", text) for text in texts)


def test_the_flux_is_drawn_only_where_it_is_known():
    assert "flux_sphere" not in names_of_figures(VESICLE)
    endless = {"geometry": "sheet", "radius": "9nm", "rho": 0.1, "r_hat": 0.1}
    endless |= {"diffusivity": "1um^2/s", "concentration": "1mM"}
    assert "flux_sheet" not in names_of_figures(endless)
    assert "flux_sheet" in names_of_figures(endless | {"area": "1um^2"})


def test_no_figure_has_two_names():
    names = names_of_figures(VESICLE | {"molecule_radius": ["0.2nm", "1nm"]})
    assert "kappa_sphere" in names and "rate_molecule_radius_sphere" not in names
    thin = {"geometry": ["sheet", "cylinder", "sphere"], "rho": 0.1, "r_hat": 0.1}
    names = names_of_figures([thin, thin | {"geometry": "sheet", "ell_hat": 1}], paper_figures=True)
    assert {"fig1c", "fig3b", "fig5b", "kappa_hat_sheet", "kappa_sphere"} <= set(names)
    assert not {"kappa_hat_cylinder", "kappa_hat_sphere", "kappa_cylinder"} & set(names)


def series_of(radii, counts):
    givens = [Given({"pore_count": n, "radius": r}) for n in counts for r in radii]
    return series.Series(pd.DataFrame({"given": givens}), series.telling_apart(givens))


def test_colour_follows_the_key_that_varies_most_and_form_the_other():
    drawn = [(rows.given.iloc[0], look) for rows, look in series_of([30, 10, 20], [1, 2])]
    colours = dict(sorted({(given["radius"], look.colour) for given, look in drawn}))
    assert len({(given["pore_count"], look.line) for given, look in drawn}) == 2
    lightness = [sum(colour[:3]) for colour in colours.values()]
    assert len({look.colour for _, look in drawn}) == 3 and lightness == sorted(lightness)


def test_a_title_says_when_rows_are_left_out():
    drawn = series_of(range(1, 31), [1]).rows_drawn
    assert labels.with_what_is_left_out("x", drawn, 30) == "x: 12 of the 30 rows are drawn"
    assert labels.with_what_is_left_out("x", 30, 30) == "x"


@pytest.mark.parametrize(
    ("value", "text"),
    [(1e4, "10,000"), (0.00125, "0.00125"), (2.5e-6, "2.5×10⁻⁶"), (1e12, "10¹²"), (0, "0")],
)
def test_numbers_are_written_as_people_write_them(value, text):
    assert numbers.number(value) == text


def test_rows_by_theory_are_drawn_as_theory(plot):
    figures, rows = plot(VESICLE | {"pore_count": [2, 9]}, method="theory")
    assert not figures["kappa_sphere"].axes[0].containers  # which would be a simulation's
    (line,) = curves(figures["kappa_sphere"])
    assert list(line.get_ydata()[[0, -1]]) == pytest.approx(list(rows.kappa_per_s), rel=0.01)
    for curve, half_life in zip(curves(figures["remaining_sphere"]), rows.half_life_s, strict=True):
        assert np.interp(half_life, *curve.get_data()) == pytest.approx(0.5, abs=0.005)
    texts = {text.get_text() for figure in figures.values() for text in figure.findobj(Text)}
    assert "theory" in texts and "simulation" not in texts


def test_a_pore_known_by_its_permeability_shows_no_size(plot):
    grid = {key: value for key, value in VESICLE.items() if key != "pore_radius"}
    figures, rows = plot(grid | {"pore_permeability": ["0.2um^3/s", "0.8um^3/s"]}, particles=50)
    assert rows[["r_hat", "rho", "pore_radius_nm"]].isna().all(axis=None)
    assert "kappa_hat_sphere" not in figures and len(curves(figures["kappa_sphere"])) == 1
