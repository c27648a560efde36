"""From a table's metadata back to its run, reading again any file that it names."""

import dataclasses
from typing import Any

from poreleak import run
from poreleak.errors import UserError
from poreleak.lab import pore_file


def run_from(given: dict[str, Any]) -> run.Run:
    if "pores" not in given:
        return run.run_from(given)
    reading = dict(given["pores"])
    file, digest, label = (reading.pop(key) for key in ("file", "sha256", "label"))
    pores = pore_file.load(file, given["geometry"], reading)
    if pores.sha256 != digest:
        raise UserError(f"{file}: has changed since the table was made")
    return run.run_from(given, _measured=dataclasses.replace(pores, label=label))
