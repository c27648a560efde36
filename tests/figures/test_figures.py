"""Runs the stages in this process, and looks at what is plotted."""

import numpy as np
import pytest

from poreleak.figures import catalogue

pytestmark = pytest.mark.filterwarnings(
    "ignore::poreleak.errors.PoreleakWarning", "error::UserWarning:matplotlib"
)


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_one_point_is_drawn_with_its_theory(plot):
    figures, rows = plot({"geometry": "sheet", "rho": 0.05, "r_hat": 0.05})
    (axis,), row = figures["kappa_hat_sheet"].axes, rows.iloc[0]
    marker, _, (bars,) = axis.containers[0]
    assert marker.get_xydata().tolist() == [[0.05, row.kappa_hat]]
    assert bars.get_segments()[0][:, 1] == pytest.approx([row.kappa_low / 3, row.kappa_high / 3])
    curves = {line.get_linestyle(): line for line in axis.lines if len(line.get_xdata()) > 1}
    drawn = {style: np.interp(0.05, *line.get_data()) for style, line in curves.items()}
    expected = {"--": row.kappa_model / 3, "-": row.kappa_refined / 3}
    assert drawn == pytest.approx(expected, rel=1e-3)
    assert legend(figures["distributions_sheet"]) == ["simulation", "exact", "fitted exponential"]


def test_lab_units_are_drawn_against_what_was_varied(plot):
    grid = {"geometry": "sphere", "radius": "20nm", "pore_radius": "2nm", "channel_length": "2nm"}
    grid |= {"pore_count": 9, "charge": 1, "voltage": ["0mV", "50mV"], "concentration": "1mM"}
    figures, rows = plot(grid | {"molecule_radius": ["0.2nm", "0.5nm"]}, diffusivity="100um^2/s")
    for name, x, y, label in (
        ("current_voltage_sphere", rows.voltage_mv, rows.current_pa, "voltage (mV)"),
        (
            "kappa_sphere",
            rows.molecule_radius_nm,
            rows.kappa_per_s,
            "molecule radius (nm)",
        ),
    ):
        (axis,) = figures[name].axes
        drawn = sorted(xy for bars in axis.containers for xy in bars[0].get_xydata().tolist())
        assert np.allclose(drawn, sorted(zip(x, y, strict=True))) and axis.get_xlabel() == label
    assert figures["current_voltage_sphere"].axes[0].get_yscale() == "linear"
    curve = figures["remaining_sphere"].axes[0].lines[0]
    assert np.interp(rows.half_life_s[0], *curve.get_data()) == pytest.approx(0.5, abs=0.03)


def test_nothing_escaped_is_drawn_as_a_bound(plot):
    figures, _ = plot({"geometry": "sphere", "rho": 0.01, "r_hat": 0.05}, max_time=1e-10)
    assert "upper bound" in legend(figures["kappa_sphere"])


@pytest.mark.deep
def test_a_large_grid_stays_readable(plot):
    figures, _ = plot(
        {"geometry": "sheet", "rho": 0.3, "r_hat": {"from": 0.1, "to": 0.3, "points": 14}}
    )
    assert len(legend(figures["kappa_hat_sheet"])) < 6
    assert len(figures["kappa_sheet"].axes) == catalogue.MOST_PANELS
    assert "12 of the 14" in figures["kappa_sheet"].get_suptitle()


def test_layouts_are_compared_with_the_lattice(plot):
    grid = {"geometry": "cylinder", "rho": 0.05, "r_hat": 0.05, "cluster_size": 7}
    figures, rows = plot(grid | {"layout": ["lattice", "clustered"]})
    ratios = figures["layouts"].axes[0].containers[0][0].get_xdata()
    assert list(ratios) == pytest.approx([1, rows.kappa[1] / rows.kappa[0]])
    assert {"lattice", "clusters of 7, gap 0.05"} <= set(legend(figures["kappa_cylinder"]))


@pytest.mark.deep
@pytest.mark.parametrize("config", [{}, {"method": "hybrid", "dt": 1e-6, "max_time": 1}])
def test_the_papers_figures(plot, config):
    tube = {"geometry": "cylinder", "rho": 0.1, "r_hat": 0.1}
    grid = [
        tube | {"geometry": ["sheet", "cylinder", "sphere"], "rho": [0.1, 0.3]},
        tube | {"ell_hat": 0.1},
        tube | {"method": "hybrid", "dt": [1e-3, 1e-4], "max_time": None},
    ]
    figures, rows = plot(grid, paper_figures=True, **config)
    assert {*catalogue.PAPER, "model_error", "hybrid_error"} <= set(figures)
    for figure in figures.values():
        assert figure.axes[0].get_xlabel() and figure.axes[0].get_ylabel()
    main = rows[(rows.geometry == "cylinder") & ~(rows.dt > 1e-5)]
    drawn = [y for bars in figures["fig5b"].axes[0].containers for y in bars[0].get_ydata()]
    assert sorted(drawn) == pytest.approx(sorted(main.kappa))
    assert figures["fig5c"].axes[0].lines[0].get_ydata()[0] == pytest.approx(
        1 / (0.02 * 1.99), 2e-3
    )
