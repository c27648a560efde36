"""A measured decay, with its fit and the residuals."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from poreleak.errors import UserError
from poreleak.figures import style
from poreleak.support import files


def draw(path: Path, name: str, times: np.ndarray, signal: np.ndarray, fit: np.ndarray) -> None:
    if (kind := path.suffix.lower().lstrip(".") or "png") not in ("png", "pdf", "svg"):
        raise UserError(f"plot: {path} should end in .png, .pdf or .svg")
    with style.journal():
        figure = Figure(figsize=(5.5, 4), layout="constrained")
        top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        top.plot(times, signal, ".", color="#999999", label="measured")
        top.plot(times, fit, color=style.COLOURS[1], label="fit")
        top.set(ylabel="signal", title=style.literal(Path(name).name))
        top.legend()
        bottom.axhline(0, color=style.COLOURS[1])
        bottom.plot(times, signal - fit, ".", color="#999999")
        bottom.set(xlabel="time (s)", ylabel="residual")
        with files.replacing(path) as partial:
            figure.savefig(partial, format=kind)
