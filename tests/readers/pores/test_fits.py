"""Points that do not determine a sphere, and the options that help."""

import numpy as np
import pytest

from poreleak import Organelle
from poreleak.campaign.campaign import Campaign
from poreleak.errors import UserError, collecting
from tests.readers.pores.exports import lines

HEADER = "x [nm],y [nm],z [nm]"


def on_a_sphere(random, count=60, noise=15):
    points = random.normal(size=(count, 3))
    return 1000 * points / np.linalg.norm(points, axis=1)[:, None] + random.normal(
        0, noise, (count, 3)
    )


def said_of(path, content, **options):
    path.write_text(content)
    with collecting() as said:
        try:
            Organelle("sphere", pores=path, r_hat=1e-5, **options)
        except UserError as error:
            return str(error)
    return " ".join(text for kind, text in said if kind == "warning")


KINDS = {
    "flat patch": lambda r: r.uniform(0, 3000, (200, 3)) * [1, 1, 0] + r.normal(0, 30, (200, 3)),
    "two nuclei": lambda r: np.vstack(
        [on_a_sphere(r), on_a_sphere(r, 30) + r.choice([2300, 9000]) * np.eye(3)[r.integers(3)]]
    ),
    "z is in other units": lambda r: on_a_sphere(r) * [1, 1, r.choice([0.02, 0.1, 20])],
    "half the nucleus": lambda r: (p := on_a_sphere(r))[p[:, 2] < 0],
    "geometry ellipsoid": lambda r: (
        on_a_sphere(r) * [1, 1, 0.3] @ np.linalg.qr(r.normal(size=(3, 3)))[0]
    ),
    "merge": lambda r: on_a_sphere(r, 30).repeat(6, axis=0) + r.normal(0, 6, (180, 3)),
}


@pytest.mark.parametrize("cause", KINDS)
def test_the_likely_cause_is_named(tmp_path, cause):
    for seed in range(10):
        content = lines(HEADER, "{x},{y},{z}", KINDS[cause](np.random.default_rng(seed)))
        assert cause in said_of(tmp_path / "p.csv", content), seed


def test_a_sound_nucleus_seldom_gets_a_warning(tmp_path):
    random = np.random.default_rng(1)
    tables = (lines(HEADER, "{x},{y},{z}", on_a_sphere(random, n)) for n in [20, 60, 200] * 20)
    assert sum(bool(said_of(tmp_path / "p.csv", table)) for table in tables) <= 6


def cells(path):
    random = np.random.default_rng(2)
    rows = [
        lines("", f"{n}.0,{{x}},{{y}},{{z}}", n * on_a_sphere(random, noise=0) + 9000 * n)
        for n in (1, 2)
    ]
    path.write_text(f"cell,{HEADER}\n" + "".join(rows))
    return path


def test_columns_that_may_change_the_meaning(tmp_path):
    points = on_a_sphere(np.random.default_rng(2))
    for heading, cell, warning in (
        ("radius [nm]", "{i}", "a size"),
        ("Channel", "{odd}", "2 groups"),
    ):
        rows = [f"{x},{y},{z},{cell.format(i=i, odd=i % 2)}" for i, (x, y, z) in enumerate(points)]
        assert warning in said_of(tmp_path / "p.csv", "\n".join([f"{HEADER},{heading}", *rows]))


def test_where_and_merge(tmp_path):
    second = Organelle("sphere", pores=cells(tmp_path / "c.csv"), where="cell=2", r_hat=1e-4)
    assert (
        second.radius_nm == pytest.approx(2000)
        and second.point.parameters()["pores"]["where"] == "cell=2"
    )
    with pytest.raises(UserError, match="no row has cell=3; cell is 1, 2"):
        Organelle("sphere", pores=tmp_path / "c.csv", where="cell=3", r_hat=1e-4)

    feet = 1000 * np.concatenate([np.eye(3), -np.eye(3)])
    chains = np.concatenate([feet + np.array([step, 0, 0]) for step in (-8, 0, 8)])
    (tmp_path / "m.csv").write_text(lines(HEADER, "{x},{y},{z}", chains))
    merged = Organelle("sphere", pores=tmp_path / "m.csv", merge="9nm", r_hat=0.01).measured
    assert merged.centres == pytest.approx(feet / 1000, abs=1e-9) and list(merged.rows) == [
        2,
        3,
        4,
        5,
        6,
        7,
    ]


def test_split_by_makes_a_point_of_each_cell(tmp_path):
    block = {"geometry": "sphere", "pores": str(cells(tmp_path / "c.csv")), "r_hat": 1e-4}
    campaign = Campaign({"grid": block | {"split_by": "cell"}})
    assert [name.split("measured-")[1] for name in campaign.runs] == ["c-cell-1", "c-cell-2"]
    assert "rate_where_sphere" in [figure.name for figure in campaign.figures]
