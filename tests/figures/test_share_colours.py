import numpy as np

from poreleak import Organelle
from poreleak.figures import pore_maps
from poreleak.figures.share_colours import ShareColours
from poreleak.problem.run import Run


def strength(shares):
    """0 for grey, and about 0.6 at either end of the scale."""
    return np.ptp(shares.colours[:, :3], axis=1)


def test_noise_is_pale_and_a_pattern_is_not():
    random = np.random.default_rng(1)
    even = ShareColours(random.multinomial(10**4, [0.01] * 100), 10**4)
    uneven = ShareColours(random.multinomial(10**6, [0.005] * 50 + [0.015] * 50), 10**6)
    assert np.median(strength(even)) < 0.15 and "no more than chance" in even.verdict
    assert np.median(strength(uneven)) > 0.5 and "by more than chance" in uneven.verdict


def test_a_map_is_named_and_has_a_true_scale_bar():
    capsule = Organelle("capsule", radius="1um", length="10um", pore_count=1, pore_radius="50nm")
    figure = pore_maps.share_map(Run(capsule.point), np.array([7]), capsule.radius_nm)
    assert capsule.point.name in figure.get_suptitle() and "1 pore (" in figure.get_suptitle()
    axis = figure.axes[0]
    # The capsule spans 2 units of the drawing, so each is 5 µm.
    drawn = 5 * np.ptp(axis.get_xlim()) * np.ptp(axis.lines[0].get_xdata())
    assert axis.texts[0].get_text() == f"{drawn:.2g} µm"
