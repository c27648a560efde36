"""A results folder remembers its config, so that any one point can be made again."""

import dataclasses
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from poreleak.analysis import tables
from poreleak.campaign.config import config_file
from poreleak.errors import UserError
from poreleak.problem.run import Run, run_from
from poreleak.readers import contents
from poreleak.support import files

NAME = "config.json"
VERSION = 1
LARGEST = 2**26  # bytes
_PER_TABLE = ("particles", "seed", "max_time")  # the settings that a point's name leaves out


def remember(results: Path, config: Mapping[str, object]) -> None:
    """Save the config, with the folder that its files are named from.

    That folder may move with the results, or stay behind, so it is saved both ways.
    """
    folders = [os.path.relpath(Path.cwd(), results.resolve()), str(Path.cwd())]
    content = {"version": VERSION, "config": config, "files_from": folders}
    with files.replacing(results / NAME) as partial:
        partial.write_text(json.dumps(content, indent=1, default=str))


def recall(results: Path) -> dict[str, Any] | None:
    """The config that a folder remembers, or None if it has none."""
    path = results / NAME
    if not path.exists():
        return None
    try:
        content = json.loads(contents.decode(contents.read_bytes(path, LARGEST)))
        if content["version"] > VERSION:
            raise UserError("is from a newer poreleak; name a config", key=path)
        folders = [results.resolve() / folder for folder in content["files_from"]]
        return config_file.with_files_found(content["config"], folders)
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError):
        raise UserError(
            "is damaged; name a config, as in: poreleak run my.yaml", key=path
        ) from None


def runs_behind(
    paths: Iterable[Path], known: dict[str, Run], overrides: Mapping[str, Any]
) -> dict[str, Run]:
    """The runs that these tables say they were made by, but for the settings overridden."""
    changes = {key: overrides[key] for key in _PER_TABLE if key in overrides}
    runs = {}
    for path in paths:
        with suppress(UserError):  # the config answers for a table that cannot
            stored = tables.read_metadata(path)
            run = known.get(path.stem) or _run_of(stored)
            if run.name == path.stem:
                settings: dict[str, Any] = {
                    key: stored.get(key) for key in (*_PER_TABLE, "time_unit_s")
                }
                runs[run.name] = dataclasses.replace(run, **settings | changes)
    return runs


def _run_of(stored: dict[str, Any]) -> Run:
    """The run that a table's metadata describes.

    Folders of format 1 remember no config, so a table's file of pores is read again.
    """
    if "pores" not in stored:
        return run_from(stored)
    from poreleak.readers.pores import placing
    from poreleak.readers.pores.reading import Reading

    record = stored["pores"]
    pores = placing.on_round_wall(record["file"], stored["geometry"], Reading.recorded(record))
    return run_from(stored, dataclasses.replace(pores, label=record["label"]))
