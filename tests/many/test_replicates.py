import numpy as np
import pytest
from pytest import approx
from scipy import stats

from poreleak.many import replicates


def means(doses, rates, warnings=None):
    rows = [
        {"dose": dose, "rate": rate, "warnings": (warnings or {}).get(n, [])}
        for n, (dose, rate) in enumerate(zip(doses, rates, strict=True))
    ]
    names = [f"A{n + 1}" for n in range(len(rows))]
    return [group.row(["rate"]) for group in replicates.grouped(rows, ["dose"], names)]


def test_a_mean_has_student_s_interval():
    first, second = means(["10", "0", "10.0", "10,0"], [1.0, 7.0, 2.0, 4.0])
    low, high = stats.ttest_1samp([1, 2, 4], 0).confidence_interval()
    assert (first["trace"], first["replicates"]) == ("10", 3)
    assert [first["rate"], first["rate_low"], first["rate_high"]] == approx([7 / 3, low, high])
    assert (second["rate"], second["rate_low"]) == (7, None)


def test_the_interval_covers():
    """With 2000 groups, 92% and 98% are 6 standard errors from 95%."""
    rows = means(np.arange(6000.0) // 3, np.random.default_rng(1).normal(5, 1, 6000).tolist())
    assert 0.92 < np.mean([row["rate_low"] < 5 < row["rate_high"] for row in rows]) < 0.98


def test_a_replicate_with_no_value_is_left_out_and_counted():
    (row,) = means(["x"] * 3, [1.0, None, 2.0], {1: ["has no rate"]})
    assert (row["rate"], row["replicates"]) == (1.5, 3)
    assert "leaves out 1 of 3 replicates" in row["warnings"][0]
    assert row["warnings"][1] == "A2: has no rate"


def test_a_column_is_named_in_any_case_and_without_its_unit():
    columns = ["Dose (nM)", "lipid", "radius_nm"]
    assert replicates.columns_named(["dose", "radius"], columns) == ["Dose (nM)", "radius_nm"]
    with pytest.raises(ValueError, match=r"by: there is no one column 'pH'; use Dose"):
        replicates.columns_named(["pH"], columns)
