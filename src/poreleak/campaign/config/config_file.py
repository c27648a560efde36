"""Reads config files. Every scalar stays text, so that YAML cannot mistake 1e-3 or 010."""

import os
from collections.abc import Mapping, Sequence
from glob import glob
from pathlib import Path
from typing import Any

import yaml

from poreleak.errors import UserError
from poreleak.readers import contents
from poreleak.support import bundle_path

_FILES = ("pores", "mesh", "cavity", "network")
LARGEST_CONFIG = 16 * 2**20  # bytes
_MERGE = "tag:yaml.org,2002:merge"


class _Loader(yaml.SafeLoader):
    """A YAML loader that refuses a repeated key, where the usual one keeps the last in silence."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    raise UserError(f"is repeated on line {key.start_mark.line + 1}", key=key.value)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_as_text: Any = yaml.SafeLoader.construct_scalar
for _kind in ("bool", "int", "float", "timestamp", "value"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _as_text)


def read(path: Path) -> dict[str, Any]:
    """The keys of one config file, with every scalar as text."""
    text = contents.decode(contents.read_bytes(path, LARGEST_CONFIG)).replace("\xa0", " ")
    try:
        content = yaml.load("\n".join(line.rstrip() for line in text.split("\n")), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f" on line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "\\t" in str(error.problem) else ""
        raise UserError(f"is not valid YAML{line}: {error.problem}{hint}", key=path) from None
    except (yaml.YAMLError, RecursionError):
        raise UserError("is not valid YAML text", key=path) from None
    except UserError as error:
        raise UserError(f"{error}", key=path) from None
    if not isinstance(content, dict):
        raise UserError("expected keys such as particles and grid", key=path)
    return content


def lying_in(folder: Path) -> list[Path]:
    """The configs that a folder holds under the usual names, the preferred one first."""
    paths = folder / "config/config.yaml", folder / "config.yaml"
    return [path for path in paths if path.is_file()]


def overrides_of(typed: Any, parsed: Mapping[str, Any]) -> dict[str, Any]:
    """The values of `--config` as they were typed. Snakemake takes 2031_04_17 for a number."""
    overrides = dict(parsed)
    for entry in typed if isinstance(typed, list) else ():
        key, _, text = entry.partition("=")
        if isinstance(overrides.get(key), int | float):
            overrides[key] = text.strip("'\"")
    return overrides


def merged(paths: Sequence[Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """One config from several, in which later files replace earlier ones key by key.

    The default config is read only if none is given.
    """
    result: dict[str, Any] = {}
    for path in paths or lying_in(Path())[:1] or lying_in(bundle_path.folder()):
        result |= with_files_found(read(path), [Path(), path.parent])
    return result | with_files_found(dict(overrides), [Path()])


def with_files_found(content: dict[str, Any], folders: Sequence[Path]) -> dict[str, Any]:
    """The config, with each file or pattern taken from the first of the folders that has it."""

    def found(entry: Any) -> list[Any]:
        if not isinstance(entry, str):
            return [entry]
        for root in folders:
            path = Path(entry).expanduser()
            matches = [path] if (root / path).exists() else sorted(glob(str(path), root_dir=root))  # noqa: PTH207
            if matches:
                return [os.path.relpath(root / match) for match in matches]
        return [entry]

    def resolved(block: Any) -> Any:
        if not isinstance(block, dict):
            return block
        named = {key: block[key] for key in _FILES if block.get(key) is not None}
        listed = {
            key: value if isinstance(value, list) else [value] for key, value in named.items()
        }
        return block | {key: [f for entry in listed[key] for f in found(entry)] for key in listed}

    if (grid := content.get("grid")) is not None:
        content = content | {
            "grid": list(map(resolved, grid if isinstance(grid, list) else [grid]))
        }
    return resolved(content)
