"""One organelle on one page: its shape on the user's own axes, and the fraction left inside."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from poreleak.analysis.rates import Tally
from poreleak.errors import collecting
from poreleak.figures import shapes, style
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.wall import meshed
from poreleak.lab import meshed as lab_meshed
from poreleak.lab.frames import Frame
from poreleak.lab.organelle import Organelle
from poreleak.parameters import keys, values

PORES = style.COLOURS[0]
VIEWS = [0, 2, 1], [1, 2, 0], [0, 1, 2]  # across, up, and toward the eye


def frame_of(organelle: Organelle) -> Frame:
    with collecting():  # it has all been said
        return lab_meshed.parts_of(organelle.given).frame


def of_a_walk(organelle: Organelle, tally: Tally) -> Figure:
    if organelle.wall.name in keys.ROUND:
        figure = Figure(figsize=(8, 3.6), layout="constrained")
        beside, curve = figure.subplots(1, 2)
        _draw_round(beside, organelle)
    else:
        figure = Figure(figsize=(8, 7), layout="constrained")
        *views, curve = figure.subplots(2, 2).flat
        keys_shown = draw_views(views, organelle)
        figure.legend(handles=keys_shown, loc="outside lower center", ncols=3)
    times, inside = tally.survival_curve(300, np.geomspace)
    draw_remaining(curve, np.array(times), np.array(inside), tally.median(), organelle.seconds)
    return figure


def seen_from(frame: Frame, view: list[int]) -> Callable[[np.ndarray], np.ndarray]:
    return lambda points: frame.in_users_numbers(points)[..., view]


def name_axes(axis: Any, frame: Frame, view: list[int]) -> None:
    names = [f"{'xyz'[number]} ({frame.unit_name})" for number in view]
    axis.set(xlabel=names[0], ylabel=names[1])
    axis.set_aspect(frame.steps[view[1]] / frame.steps[view[0]], "datalim")


def draw_views(axes: list[Any], organelle: Organelle) -> list[Any]:
    wall, frame, point = meshed(organelle.wall), frame_of(organelle), organelle.point
    corners, layers = triangles.coarser(wall.surface.mesh, 20_000).corners, shapes.layers_of(wall)
    for axis, view in zip(axes, VIEWS, strict=False):
        seen = seen_from(frame, view)
        shapes.draw_wall(axis, seen(corners))
        entries: list[Any] = [shapes.draw_layer(axis, layer, seen) for layer in layers]
        axis.scatter(*seen(point.pores.centres()[0])[:, :2].T, _dot_size(point.count), PORES, lw=0)
        name_axes(axis, frame, view)
    if point.has_pores:
        entries.append(
            style.key_entry(f"{values.counted(point.count, 'pore')}, not to scale", PORES, "o")
        )
    return entries


def _dot_size(count: int) -> float:
    return float(np.clip(1500 / max(count, 1), 0.5, 20))


def _draw_round(axis: Any, organelle: Organelle) -> None:
    """A sphere as seen along z; and else one period of the wall, unrolled."""
    point, (centres, box) = organelle.point, organelle.point.pores.centres()
    size, unit = (organelle.radius_nm, "nm") if organelle.radius_nm else (1, "R")
    if point.geometry == "sphere":
        axis.add_patch(Circle((0, 0), size, color="#DDDDDD"))
        centres = centres[centres[:, 2] >= 0]
    else:
        axis.add_patch(Rectangle((0, 0), size * box[0], size * box[1], color="#DDDDDD"))
        centres = centres[:, :2] % box
    shown = centres[:: len(centres) // 20_000 + 1]
    axis.scatter(
        *(size * shown[:, :2].T), _dot_size(len(shown)), PORES, lw=0, zorder=2, clip_on=False
    )
    side = "near side" if point.geometry == "sphere" else "wall, unrolled"
    start = "\nmolecules start at its centre" if point.wall.regions.has_a_start else ""
    axis.set(aspect="equal", xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    axis.set_title(f"pores on the {point.geometry}'s {side}{start}")


def draw_remaining(
    axis: Any, times: np.ndarray, inside: np.ndarray, half_life: float | None, seconds: float | None
) -> None:
    size, unit = values.time_unit(seconds * (half_life or times[-1])) if seconds else (1, "R²/D")
    factor = seconds / size if seconds else 1
    axis.plot(factor * times, inside, color=style.COLOURS[0], lw=2)
    axis.set(xlabel=f"time ({unit})", ylabel="fraction still inside", ylim=(0, 1.02))
    axis.set_xlim(0, factor * (times[inside > 0.02][-1] or times[-1] or 1))
    if half_life:
        axis.plot([0, *[factor * half_life] * 2], [0.5, 0.5, 0], ":", color=style.GREY)
        axis.set_title(f"half-life {factor * half_life:.3g} {unit}")
