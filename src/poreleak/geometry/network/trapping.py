"""Pieces of a network that hold some of the start and have no way out."""

import numpy as np

from poreleak.errors import ImpossiblePoint, UserError
from poreleak.geometry.network.route import Route
from poreleak.parameters import values


def check(route: Route, has_pores: np.ndarray, count: float, unit: float, label: str) -> None:
    """Refuse a network whose lipid is tight, unless each piece that needs a pore can have one.

    `has_pores` is for each piece, `count` is of all the pores, and `unit` is R in the file's unit.
    """
    needs = route.needing_a_pore
    if (is_trapped := needs & ~has_pores).any():
        raise UserError(_in_words(route, is_trapped, unit), key=label)
    if needs.sum() > max(round(count), 1):
        raise ImpossiblePoint(
            f"it takes {needs.sum():,} open pores to give each piece a way out, and there are "
            "fewer; keep one with piece",
            key=label,
        )


def _in_words(route: Route, is_trapped: np.ndarray, unit: float) -> str:
    """Which pieces they are, how much they hold, and what would work."""
    graph, held = route.graph, route.starting.by_piece(route.graph)
    if graph.piece_count == 1:
        return "has no way out; give it pores or an exit"
    first, others = int(is_trapped.argmax()), int(is_trapped.sum()) - 1
    middle = unit * graph.places[graph.piece_of_node == first].mean(axis=0)
    around = ", ".join(f"{x:.4g}" for x in middle)
    which = f"piece {first + 1} of {graph.piece_count:,}, around ({around}),"
    which += f" and {others:,} more have" if others else " has"
    draining = np.flatnonzero(~is_trapped & (held > 0))
    remedy = f", such as piece {draining[0] + 1}" if len(draining) else ""
    return (
        f"{which} no way out, and would trap {values.percent(held @ is_trapped)} of the "
        f"molecules for ever; keep one with piece{remedy}, or give each a pore or an exit"
    )
