"""Turns whatever a reader raises on a damaged file into one plain error."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from poreleak.errors import PoreleakWarning, UserError


@contextmanager
def explained(reason: str) -> Iterator[None]:
    """Give this reason for any failure but our own errors, and silence the libraries' warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            warnings.simplefilter("always", PoreleakWarning)
            yield
    except (UserError, MemoryError):
        raise
    except ImportError as error:
        raise UserError(f"needs {error.name}, which is missing; install poreleak again") from None
    except Exception:  # a damaged file can make a reader fail in any way
        raise UserError(reason) from None
