"""What Snakemake's command line asks for, as far as a campaign needs to know before it starts."""

import argparse
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from poreleak.errors import UserError

_ONLY_LOOKS = re.compile(
    r"--(dry-?run|report|(detailed-)?summary|(d3)?dag|rulegraph|filegraph|list.*|lint|archive"
    r"|print-compilation|delete-\w+-output|cleanup-\w+|containerize|generate-unit-tests|l[cipu])"
    r"(=.*)?|-[SDl]|-[pkrFft]*n[npkrqFft]*"
)
_FORCES = re.compile(r"--force(all|run)?(=.*)?|-[pkrnt]*[fFR]\w*")


@dataclass(frozen=True)
class Invocation:
    only_looks: bool = False  # it runs no job, as with --dry-run or --report
    forces: bool = False
    unlocks: bool = False
    tables: tuple[Path, ...] = ()  # the tables of escape times among its targets

    @property
    def results(self) -> str | None:
        """The folder that the targeted tables are in."""
        folders = sorted({str(table.parents[1]) for table in self.tables})
        if len(folders) > 1:
            raise UserError(f"name tables of one results folder at a time, not of {folders}")
        return folders[0] if folders else None


def invocation_of(words: Sequence[str]) -> Invocation:
    paths = (Path(os.path.normpath(word)) for word in words if not word.startswith("-"))
    return Invocation(
        only_looks=any(map(_ONLY_LOOKS.fullmatch, words)),
        forces=any(map(_FORCES.fullmatch, words)),
        unlocks="--unlock" in words,
        tables=tuple(path for path in paths if path.match("escape_times/*.parquet")),
    )


def value_of(words: Sequence[str], *flags: str) -> str | None:
    """The value of one of Snakemake's options."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument(*flags, dest="value", nargs="?")
    return parser.parse_known_args(words)[0].value
