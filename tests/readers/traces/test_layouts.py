import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import poreleak
from poreleak.errors import UserError, collecting
from poreleak.readers.traces import reading
from poreleak.readers.traces.trace import TraceKeys
from tests.readers.traces import exports

WELLS = ["A1", "A2", "B7", "C12", "G3"]
NAMES = [*WELLS, "Toxin 1", "T1", "Temporin", "x.y [2]", "10 µM (old)", "=SUM(A1)", "a,b"]
NUMBERS = ["12.5", "25", "50", "100", "200", "400", "800"]


@st.composite
def tables(draw, layout):
    pool = WELLS if layout in exports.OF_WELLS else NAMES
    if layout in (exports.plain, exports.two_headers, exports.tecan, exports.skanit):
        pool = draw(st.sampled_from([pool, NUMBERS]))
    names = draw(st.lists(st.sampled_from(pool), min_size=2, max_size=7, unique=True))
    step, count = draw(st.sampled_from([1, 45, 600, 7200])), draw(st.integers(8, 30))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    levels = random.uniform(-50, 5000, (len(names), count)).round(2).tolist()
    return list(range(0, count * step, step)), dict(zip(names, levels, strict=True))


@pytest.mark.parametrize("layout", exports.LAYOUTS)
@settings(max_examples=15)
@given(data=st.data(), form=st.sampled_from(exports.FORMS))
def test_any_table_comes_back_the_same(tmp_path_factory, layout, data, form):
    times, traces = data.draw(tables(layout))
    path = exports.saved(tmp_path_factory.getbasetemp() / "export", layout(times, traces), form)
    with collecting() as said:
        found = reading.read(str(path), TraceKeys(**exports.keys_for(layout, times[1])))
    pattern = "Mean({})" if layout is exports.imagej else "{}"
    assert {t.name: t.signal.tolist() for t in found} == {
        pattern.format(name): levels for name, levels in traces.items()
    }
    assert all(trace.times == approx(times) and not trace.warnings for trace in found)
    assert {kind for kind, _ in said} == {"note"}


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::poreleak.PoreleakWarning")
@pytest.mark.parametrize("layout", exports.LAYOUTS)
def test_a_damaged_file_gets_a_message_or_the_true_rates(tmp_path, layout, rounds=25):
    random, times = np.random.default_rng(1), list(range(0, 300, 10))
    levels = (100 + 900 * np.exp(-0.02 * np.array(times))).round(1).tolist()
    rows = layout(times, {"A1": levels, "B2": levels})
    keys = {
        key: "10s" if value == 10 else value for key, value in exports.keys_for(layout, 10).items()
    }
    junk = [
        b"",
        b"\n",
        b"\n\n",
        b",",
        b"\t",
        b'"',
        b"\0",
        b"x",
        b"-",
        b":",
        b"\xff",
        b"e999",
        b"Time",
    ]
    for turn in range(rounds):
        data = exports.saved(tmp_path / "d", rows, exports.FORMS[turn % 4]).read_bytes()
        at, length = random.integers(len(data)), random.choice([0, 1, 3, 40, 10**6])
        (tmp_path / "d").write_bytes(
            data[:at] + junk[random.integers(len(junk))] + data[at + length :]
        )
        try:
            with collecting() as said:
                found = poreleak.traces(tmp_path / "d", **keys)
        except UserError as error:
            assert str(error).startswith(str(tmp_path / "d"))
            continue
        if not any(kind == "warning" for kind, _ in said):
            is_confident = found.warnings.map(len) == 0
            assert found.rate_per_s[is_confident].tolist() == approx(
                [0.02] * is_confident.sum(), rel=0.1
            ), turn
