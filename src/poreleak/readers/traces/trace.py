"""One signal against time, and the keys that say how to find it in a file."""

from dataclasses import dataclass, field

import numpy as np

FEWEST = 6  # readings, for a fit


def is_enough(times: np.ndarray) -> bool:
    """Whether there are enough different times for a fit. They must be in order."""
    return int(np.count_nonzero(np.diff(times))) >= FEWEST - 1


@dataclass(frozen=True)
class TraceKeys:
    """The user's keys that say where a file's traces are, and how to read them."""

    sheet: str | None = None
    columns: tuple[str, ...] = ()
    where: str | None = None
    time_unit: str | None = None
    time_step: float | None = None
    background: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()
    controls: tuple[str, ...] = ()  # the traces that `full` names


@dataclass(frozen=True)
class Trace:
    """One signal against time, with where in its file it came from."""

    label: str  # within its block
    times: np.ndarray  # in seconds, in order
    signal: np.ndarray
    warnings: tuple[str, ...] = ()
    block: str = ""  # if the file gave several
    column: int = 0
    group: str = ""  # in a long table, the condition that chooses its rows
    is_interleaved: bool = False  # with other traces, in a table that is sorted by time
    names: dict[str, str] = field(default_factory=dict)  # what a long table's own columns call it
    controls: tuple["Trace", ...] = ()  # whose level is that of a full release

    @property
    def name(self) -> str:
        """What the user sees: its label, after its block if the file gave several."""
        return f"{self.block}: {self.label}" if self.block else self.label
