"""Pores at measured positions, already on the wall and in units of R."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.geometry.interfaces import Box


@dataclass(frozen=True)
class MeasuredPores:
    label: str  # stands for the file in a point's name
    file: str
    sha256: str
    reading: dict[str, Any] = field(hash=False)  # the options with which the file was read
    box: Box
    radius_nm: float | None  # R, if the file's units are known
    scatter: float | None  # about the fitted sphere, in units of R
    centres: np.ndarray = field(compare=False, repr=False)
    rows: np.ndarray = field(compare=False, repr=False)  # of each pore in the file, from 1
