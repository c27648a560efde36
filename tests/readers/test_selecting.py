import pytest

from poreleak import Organelle
from tests import solids
from tests.campaigns import carry_out

CELLS = {"1.1": 10, "1.10": 14, "2.0": 18, "90071992547409931": 22, "90071992547409932": 26}


@pytest.fixture
def file(tmp_path):
    rows = [f"{c},{x},{y},{z}" for c, count in CELLS.items() for x, y, z in solids.spiral(count)]
    (tmp_path / "p.csv").write_text("\n".join(["cell,x,y,z", *rows]))
    return str(tmp_path / "p.csv")


@pytest.mark.parametrize(("wanted", "count"), [*CELLS.items(), ("2", 18)])
def test_where_takes_the_cells_that_are_spelled_so(file, wanted, count):
    assert Organelle("sphere", pores=file, r_hat=0.1, where=f"cell={wanted}").point.count == count


def test_a_number_with_two_spellings_must_be_spelled(file):
    with pytest.raises(ValueError, match=r"may mean 1\.1 or 1\.10"):
        Organelle("sphere", pores=file, r_hat=0.1, where="cell=1.100")


def test_split_by_makes_a_point_of_each_spelling(file, tmp_path):
    grid = {"geometry": "sphere", "pores": file, "r_hat": 0.1, "split_by": "cell"}
    config = {"grid": grid, "particles": 50, "exact_pore_limit": 0, "results": tmp_path / "r"}
    rows = carry_out(config, ["aggregate"]).campaign.load("rows.json")
    assert [row["pore_count"] for row in rows] == list(CELLS.values())
    assert [row["cell"] for row in rows][:3] == ["1.1", "1.10", "2"]
