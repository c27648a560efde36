"""The schematics in docs/images. Pores are drawn where the package puts them."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle, FancyArrowPatch, Polygon, Rectangle
from scipy import stats
from scipy.spatial import ConvexHull

from poreleak import Point, estimate
from poreleak.figures import style
from poreleak.geometry.round.sphere import tangents

IMAGES = Path(__file__).parent / "images"
WALL, PORE, PATH = "#DCE8F1", style.COLOURS[1], style.COLOURS[0]
TURN = np.linspace(0, math.tau, 73)
RING = np.column_stack([np.cos(TURN), np.sin(TURN)])

EYE = np.array([0.45, -0.8, 0.4]) / np.linalg.norm([0.45, -0.8, 0.4])
RIGHT = np.cross([0, 0, 1], EYE) / math.hypot(*EYE[:2])
PAGE = np.column_stack([RIGHT, np.cross(EYE, RIGHT)])


def panels(titles, width, height):
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(1, len(titles), squeeze=False)[0]
    for axis, title in zip(axes, titles, strict=True):
        axis.set(title=title, aspect="equal", adjustable="datalim")
        axis.set_axis_off()
    return figure, axes


def solid(axis, corners, colour=WALL):
    """The outline of a convex body, as the eye sees it."""
    flat = np.reshape(corners, (-1, 3)) @ PAGE
    axis.add_patch(Polygon(flat[ConvexHull(flat).vertices], fc=colour, ec=style.GREY, lw=0.7))


def pore(axis, rim):
    axis.add_patch(Polygon(rim @ PAGE, fc=PORE, lw=0))


def measure(axis, start, end, text, offset=(0, 4)):
    axis.add_patch(FancyArrowPatch(start, end, arrowstyle="<->", mutation_scale=8, lw=0.8))
    middle = np.add(start, end) / 2
    axis.annotate(text, middle, offset, textcoords="offset points", ha="center")


def repeated(point, width, height):
    """The pores that lie wholly within a rectangle of the unrolled wall."""
    centres, box = point.pores.centres()
    counts = np.ceil(np.divide([width, height], box)).astype(int)
    shifts = np.mgrid[-1 : counts[0] + 1, -1 : counts[1] + 1].reshape(2, -1).T * box
    every = (centres[:, None, :2] + shifts + 3 * point.r_hat).reshape(-1, 2)
    margin = np.minimum(every, [width, height] - every).min(axis=1)
    return every[margin > point.r_hat]


def draw_sheet(axis, point, side=3.6):
    for z in (-1, 1):
        solid(axis, [(x, y, z) for x in (0, side) for y in (0, side)])
        for centre in repeated(point, side, side):
            pore(axis, np.column_stack([centre + point.r_hat * RING, np.full(len(RING), z)]))
    measure(axis, [side, side, -1] @ PAGE, [side, side, 1] @ PAGE, "$2R$", (-10, -4))


def draw_cylinder(axis, point, length=3.7):
    def rolled(around, along):
        return np.stack(np.broadcast_arrays(along, np.cos(around), np.sin(around)), axis=-1)

    solid(axis, [rolled(TURN, 0), rolled(TURN, length)])
    for centre in repeated(point, math.tau, length):
        if rolled(centre[0], 0) @ EYE > 0:
            pore(axis, rolled(*(centre + point.r_hat * RING).T))
    solid(axis, rolled(TURN, length), "white")
    measure(axis, [length, 0, 0] @ PAGE, [length, 0, 1] @ PAGE, "$R$", (6, -4))


def draw_sphere(axis, point):
    axis.add_patch(Circle((0, 0), 1, fc=WALL, ec=style.GREY, lw=0.7))
    for centre in point.pores.centres()[0]:
        if centre @ EYE > 0:
            sideways = RING @ np.array(tangents(tuple(centre)))
            pore(axis, math.cos(point.r_hat) * centre + math.sin(point.r_hat) * sideways)


def domains():
    drawers = {"sheet": draw_sheet, "cylinder": draw_cylinder, "sphere": draw_sphere}
    figure, axes = panels([f"{name}, ν = {nu}" for nu, name in enumerate(drawers, 1)], 8, 2.6)
    for axis, (name, draw) in zip(axes, drawers.items(), strict=True):
        draw(axis, Point(name, rho=0.1, r_hat=0.08))
    figure.supxlabel(r"lattices with $\rho$ = 0.1 and $\hat r$ = 0.08", size="medium")
    return figure


def layouts():
    options = {"lattice": {}, "random": {}, "clustered": {"cluster_size": 7}}
    figure, axes = panels(options, 7, 2.5)
    for axis, (layout, more) in zip(axes, options.items(), strict=True):
        draw_sphere(axis, Point("sphere", rho=0.1, r_hat=0.04, layout=layout, **more))
    return figure


def channel():
    figure, (axis,) = panels([""], 6, 2.5)
    for side in (-1, 1):
        axis.add_patch(Rectangle((0, side * 0.4), 3, side * 0.9, fc=WALL, ec=style.GREY, lw=0.7))
    axis.plot([0, 0], [-0.4, 0.4], color=PORE, lw=2.5)
    axis.add_patch(Arc((0, 0), 1.6, 1.8, theta1=90, theta2=270, ls=":", color=style.GREY))
    measure(axis, (0, 0.75), (3, 0.75), r"$\ell$")
    measure(axis, (2.6, -0.4), (2.6, 0.4), "$2r$", (9, 5))
    for start, end in (((-2.6, -0.7), (0, -0.15)), ((1.2, 0), (3.6, 0)), ((1.2, 0), (0, 0))):
        axis.add_patch(FancyArrowPatch(start, end, arrowstyle="-|>", mutation_scale=10, color=PATH))
    axis.plot([-2.6, 1.2], [-0.7, 0], "o", color=PATH)
    for x, y, text in (
        (-2, 0.9, "domain"),
        (1.5, -0.9, "membrane"),
        (4.2, 0, "escape"),
        (0.6, 0.17, "return"),
        (-0.4, 0.17, "mouth"),
    ):
        axis.text(x, y, text, ha="center", va="center")
    axis.annotate("where stars restarts\na returning particle", (-0.55, -0.7), (-2.6, -1.4),
                  arrowprops={"arrowstyle": "-", "lw": 0.5})  # fmt: skip
    axis.update_datalim([(4.7, 0)])
    return figure


def diagram(axis, places, arrows):
    nodes = {name: Circle(at, 0.3, fc=WALL, ec=style.GREY) for name, at in places.items()}
    for name, node in nodes.items():
        axis.add_patch(node)
        axis.text(*node.center, name, ha="center", va="center")
    look = {"arrowstyle": "-|>", "mutation_scale": 10, "color": PATH}
    for first, second, bend, text, at in arrows:
        ends, clipped = (places[first], places[second]), (nodes[first], nodes[second])
        if first == second:
            x, y = places[first]
            ends, clipped = ((x - 0.2, y - 0.2), (x + 0.2, y - 0.2)), (None, None)
        curve = {"connectionstyle": f"arc3,rad={bend}", "patchA": clipped[0], "patchB": clipped[1]}
        axis.add_patch(FancyArrowPatch(*ends, **curve, **look))
        axis.text(*at, text, ha="center", va="center")
    axis.update_datalim([(-0.7, -2.7), (4.4, 0.4)])


def states():
    figure, (thin, thick) = panels(["thin pores", "channels"], 8, 2.7)
    search = [
        ("U", "B", 0, r"$(1-\rho)J_u$", (-0.05, -0.95)),
        ("B", "B", 2.2, r"$(1-\rho)J_b$", (1.1, -2.5)),
    ]
    start = {"U": (0, 0), "B": (1.1, -1.6)}
    found = [("U", "out", 0, r"$\rho J_u$", (1.1, 0.2)), ("B", "out", 0, r"$\rho J_b$", (2, -0.95))]
    diagram(thin, start | {"out": (2.2, 0)}, search + found)
    through = [
        ("U", "P", 0, r"$\rho J_u$", (1.1, 0.2)),
        ("B", "P", -0.2, r"$\rho J_b$", (1.15, -0.6)),
        ("P", "B", -0.2, "$J_-$", (2.1, -1)),
        ("P", "out", 0, "$J_+$", (3.1, 0.2)),
    ]
    diagram(thick, start | {"P": (2.2, 0), "out": (4, 0)}, search + through)
    return figure


def vesicles(moment=20):
    """One mean leak, shared in three ways, and what single vesicles hold after so many seconds."""
    given = {"radius": "100nm", "diffusivity": "500um^2/s", "pore_count": 1}
    given |= {"pore_permeability": "2e-16cm^3/s"}
    rarely = {"pore_permeability": "1e-15cm^3/s", "open_probability": 0.2, "open_time": "24h"}
    counts = np.arange(7)
    ways = {  # each with the chance to have so many times the mean leak
        "equally": ({}, counts == 1),
        "by chance": ({"occupancy": "poisson"}, stats.poisson.pmf(counts, 1)),
        "all or none": (rarely, 0.8 * (counts == 0) + 0.2 * (counts == 5)),
    }
    figure = Figure(figsize=(7, 2.9), layout="constrained")
    axes = figure.subplot_mosaic([["all", name] for name in ways], width_ratios=(3, 2))
    times = np.linspace(0.01, 80, 60)
    one_pore = estimate("liposome", **given).kappa_per_s["exact"]
    for (name, (keys, chances)), colour in zip(ways.items(), style.COLOURS, strict=False):
        rows = (estimate("liposome", **given | keys, at=f"{time}s") for time in times)
        released = [100 * row.released_fraction["exact"] for row in rows]
        axes["all"].plot(times, released, color=colour)
        axes["all"].text(times[-1], released[-1] - 3, name, color=colour, ha="right", va="top")
        gone = -100 * np.expm1(-counts * one_pore * moment)
        axes[name].hist(gone, np.linspace(0, 100, 21), weights=100 * chances, color=colour)
        axes[name].set(ylim=(0, 100), yticks=(0, 100))
        axes[name].tick_params(labelbottom=name == "all or none")
        axes[name].text(
            1, 1, name, color=colour, ha="right", va="top", transform=axes[name].transAxes
        )
    axes["all"].axvline(moment, color=style.GREY, lw=0.7, ls=":")
    axes["all"].set(xlabel="time (s)", ylabel="released (%)", xlim=(0, 80), ylim=(0, 100))
    axes["all"].set_title("The whole suspension")
    axes["equally"].set_title(f"Single vesicles, after {moment} s")
    axes["by chance"].set_ylabel("vesicles (%)")
    axes["all or none"].set_xlabel("released (%)")
    return figure


if __name__ == "__main__":
    with style.journal():
        for drawing in (domains, layouts, channel, states, vesicles):
            picture = drawing()
            for panel in picture.axes:
                panel.autoscale_view()
            picture.savefig(IMAGES / f"{drawing.__name__}.png", dpi=130)
