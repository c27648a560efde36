"""Spares a short-lived process of ours the work of Python's cycle collector."""

import atexit
import gc

# Python's own is 700, with which imports and figures set off collection after collection.
ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_seldom() -> None:
    """Collect cycles seldom, and not at all as the process ends. It is not for a user's process."""
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
