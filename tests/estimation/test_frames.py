"""A frame shows the trusted answer first, and is otherwise like any other."""

import pickle

import pandas as pd
import pytest

import poreleak

VESICLE = {"geometry": "vesicle", "radius": "5um", "pore_radius": "1nm"}
VESICLE |= {"channel_length": "4nm", "outside": "bath", "diffusivity": "400um^2/s"}


@pytest.mark.parametrize(
    "shown", [repr, lambda frame: frame._repr_html_().partition("<details")[0]]
)
def test_the_trusted_answer_is_in_sight(shown):
    text = shown(poreleak.estimate(**VESICLE, pore_count=40))
    order = "The half-life is 40.2 s.", "exact (trusted)", "model", "half_life_s", "kappa_per_s"
    assert [text.index(words) for words in order] == sorted(text.index(words) for words in order)
    assert "voltage_mv" not in text


def test_it_is_a_data_frame_with_every_column():
    frame = poreleak.estimate(**VESICLE, half_life="40s")
    assert isinstance(frame, pd.DataFrame) and list(frame.index) == ["model", "refined", "exact"]
    assert list(frame)[:3] == ["rho", "pore_count", "r_hat"] and "voltage_mv" in frame
    assert type(frame.query("trusted")) is pd.DataFrame
    assert repr(pickle.loads(pickle.dumps(frame))) == repr(frame)
    frame.drop(columns=["trusted", "pore_count"], inplace=True)
    assert "rows" in repr(frame)


def test_many_answers_show_what_varies_beside_them_as_text():
    cases = pd.DataFrame({"sample": ["<b>a</b>", "c"], "pore_count": [10, 20]})
    top = poreleak.estimate(**VESICLE, cases=cases)._repr_html_().partition("<details")[0]
    assert "&lt;b&gt;a" in top and "half_life_s" in top and "share_wall" not in top
