"""Named arrays in one file, for what a campaign caches and can make again."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.support import files


def save(path: Path, named: Mapping[str, Any]) -> None:
    """Write them, under the file's name only once they are whole."""
    with files.replacing(path, durable=False) as partial, partial.open("wb") as file:
        np.savez_compressed(file, **named)


def load(path: Path) -> dict[str, np.ndarray]:
    with np.load(path) as stored:
        return dict(stored)
