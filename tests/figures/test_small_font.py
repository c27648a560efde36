import io

import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure

from poreleak.figures import small_font, style

pytestmark = pytest.mark.filterwarnings("error")


def picture(text):
    figure, pixels = Figure(figsize=(12, 0.5)), io.BytesIO()
    figure.text(0, 0.3, text)
    figure.savefig(pixels, format="raw")
    return pixels.getvalue()


@pytest.mark.parametrize("text", [" ".join(style.LABELS.values()) + " AVAfi 10⁻³", "Жé"])
def test_it_draws_what_the_whole_font_draws(text):
    with small_font.in_use():
        chosen = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
        assert chosen.num_glyphs < 300
        drawn = picture(text)
    assert drawn == picture(text)
