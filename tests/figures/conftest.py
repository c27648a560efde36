import pandas as pd
import pytest

from poreleak.figures import style
from tests.campaigns import carry_out


@pytest.fixture
def plot(tmp_path, monkeypatch):
    """Runs a campaign's stages in this process, and gives its figures by name, and its summary."""
    figures = {}

    def keep(figure, stem):
        figure.draw_without_rendering()
        figures[stem.name] = figure

    def plotted(grid, **config):
        carry_out({"results": str(tmp_path), "particles": 300, "grid": grid, **config})
        return figures, pd.read_parquet(tmp_path / "summary.parquet")

    monkeypatch.setattr(style, "save", keep)
    return plotted
