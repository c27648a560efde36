"""One signal against time, and the keys that say how to find it in a file."""

from dataclasses import dataclass

import numpy as np

FEWEST = 6  # readings, for a fit


@dataclass(frozen=True)
class TraceKeys:
    sheet: str | None = None
    columns: tuple[str, ...] = ()
    where: str | None = None
    time_unit: str | None = None
    time_step: float | None = None
    background: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()


@dataclass(frozen=True)
class Trace:
    label: str  # within its block
    times: np.ndarray  # in seconds, in order
    signal: np.ndarray
    warnings: tuple[str, ...] = ()
    block: str = ""  # if the file gave several
    column: int = 0
    group: str = ""  # in a long table, the condition that chooses its rows
    is_interleaved: bool = False  # with other traces, in a table that is sorted by time

    @property
    def name(self) -> str:
        return f"{self.block}: {self.label}" if self.block else self.label
