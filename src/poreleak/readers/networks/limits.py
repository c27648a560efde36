"""How large a network may be."""

from poreleak.errors import UserError

MOST_EDGES = 2_000_000
MOST_BYTES = 2**29
LARGEST_NUMBER = 1e15  # so that an id is exact, and a length's cube is finite


def check_edges(count: int) -> None:
    """Called with a quick count, before the slow reading."""
    if count > MOST_EDGES:
        raise UserError(
            f"has about {count:,} edges, past the limit of {MOST_EDGES:,}; crop it, or trace it "
            "with fewer points along each tubule"
        )
