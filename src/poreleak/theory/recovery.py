"""What holds for a bleached region on any shape."""

from poreleak.errors import NoPrediction

LEAST_RECOVERY = 1e-6  # less is rounding


def check_some_leave(ever_leaves: float) -> None:
    """Refuse a region that is all of a closed shape, given the share that ever leaves it."""
    if ever_leaves < LEAST_RECOVERY:
        raise NoPrediction(
            "holds all that its molecules can reach, so nothing recovers; "
            "bleach a smaller region, or give pores or an exit",
            key="bleach",
        )
