"""The keys that name a file to write. Any other key that names a file names an input."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poreleak.parameters.keys import KEYS
from poreleak.parameters.kinds import File
from poreleak.support.guard import Guard

SHEETS = (".csv", ".xlsx")
FIGURES = (".png", ".pdf", ".svg", "")  # with no suffix, it is a PNG
SUFFIXES = {"out": SHEETS, "curve": SHEETS, "plot": FIGURES}


def guarded(given: Mapping[str, Any], *more_inputs: str | Path) -> Guard:
    """Claim the outputs that these keys name, before any work is done for them.

    `more_inputs` are files that are read and that no key names. The guard takes further claims.
    """
    guard = Guard([*inputs_in(given), *more_inputs])
    for key, suffixes in SUFFIXES.items():
        if given.get(key) is not None:
            guard.claim(Path(given[key]), key, suffixes)
    return guard


def inputs_in(given: Mapping[str, Any]) -> list[str]:
    """The files that these keys read."""
    file_keys = (key for key in given if key in KEYS and isinstance(KEYS[key].kind, File))
    return [given[key] for key in file_keys if key not in SUFFIXES and given[key] is not None]
