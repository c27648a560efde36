"""SWC files, in which each point of a tree has a line: id, type, x, y, z, radius and parent."""

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.network.graph import chords, groups_joined_by
from poreleak.geometry.network.regions import SOMA
from poreleak.readers.networks import limits
from poreleak.readers.networks.lines import Damaged, Lines, Rows, require, rows_of
from poreleak.readers.networks.tracing import Tracing

COLUMNS = 7
# Points that are thinner than this share of their distance from their middle outline a soma.
OUTLINE = 0.5


def read(text: str) -> Tracing:
    limits.check_edges(text.count("\n") - text.count("#") - 1)
    rows, lines = Rows(COLUMNS), Lines(text)
    for line, words in lines.below_titles():
        if len(words) < COLUMNS:
            raise Damaged(
                line, f"has {len(words)} of the 7 numbers id, type, x, y, z, radius, parent"
            )
        rows.add(line, lines.numbers(words[:COLUMNS], line))
    if not len(rows):
        raise UserError("has no points")
    ids, types, places, radii, parents = np.split(rows.values, [1, 2, 5, 6], axis=1)
    ids, types, radii, parents = ids.ravel(), types.ravel(), radii.ravel(), parents.ravel()
    require(types == np.rint(types), rows.lines, "has a type that is no whole number")
    require(radii >= 0, rows.lines, "has a radius below zero")
    is_root = (parents < 0) | ((parents == 0) & (0 not in ids))
    children = np.flatnonzero(~is_root)
    require(parents[children] != ids[children], rows.lines[children], "is its own parent")
    elders = rows_of(ids, rows.lines, parents[children], rows.lines[children])
    return _with_somas(places, np.column_stack([elders, children]), types, radii, rows.lines)


def _with_somas(
    places: np.ndarray, ends: np.ndarray, types: np.ndarray, radii: np.ndarray, lines: np.ndarray
) -> Tracing:
    """The points of each soma become one ball. A tubule that meets it has its own end's radius."""
    is_soma = types == SOMA
    notes: tuple[str, ...] = ()
    if is_soma.all():
        is_soma, notes = (
            ~is_soma,
            ("all its points have the soma's type, and are taken as tubules",),
        )
    is_within = is_soma[ends].all(axis=1)
    group = groups_joined_by(ends[is_within], len(places))
    places, balls, centre_of = places.copy(), np.zeros(len(places)), np.arange(len(places))
    for soma in np.unique(group[is_soma]):
        points, own = np.flatnonzero(group == soma), ends[is_within & (group[ends[:, 0]] == soma)]
        places[points[0]], balls[points[0]] = _as_a_ball(points, own, places, radii)
        centre_of[points] = points[0]
    ends = ends[~is_within]
    of_ends = np.where(is_soma[ends], radii[ends[:, ::-1]], radii[ends])
    is_kept = centre_of == np.arange(len(places))
    number = np.cumsum(is_kept) - 1
    return Tracing(
        places[is_kept],
        number[centre_of[ends]],
        lines[ends[:, 1]],
        radii=of_ends.mean(axis=1),
        labels=types[np.where(is_soma[ends[:, 1]], ends[:, 0], ends[:, 1])].astype(int),
        balls=balls[is_kept],
        names={"soma": number[is_soma & is_kept]} if is_soma.any() else {},
        notes=notes,
    )


def _as_a_ball(
    points: np.ndarray, ends: np.ndarray, places: np.ndarray, radii: np.ndarray
) -> tuple[np.ndarray, float]:
    """The centre and radius of a soma, in each of the ways that programs write one.

    It is one point; or NeuroMorpho's three, of which the first is the centre; or an outline; or a
    stack of cones, which gives a ball of the same volume.
    """
    is_three_point = len(points) == 3 and np.all(ends[:, 0] == ends[0, 0])
    if len(points) == 1 or is_three_point:
        centre = ends[0, 0] if is_three_point else points[0]
        return places[centre], radii[centre]
    middle = places[points].mean(axis=0)
    reach = np.linalg.norm(places[points] - middle, axis=1).mean()
    if radii[points].max() < OUTLINE * reach:
        return middle, reach
    first, second = radii[ends.T]
    volume = np.pi / 3 * chords(places, ends) @ (first**2 + first * second + second**2)
    return middle, max(np.cbrt(3 * volume / (4 * np.pi)), radii[points].min())
