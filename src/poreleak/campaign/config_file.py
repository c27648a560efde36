"""Reads config files. Every scalar stays text, so that YAML cannot mistake 1e-3 or 010."""

import os
from collections.abc import Mapping, Sequence
from glob import glob
from pathlib import Path
from typing import Any

import yaml

from poreleak import bundle_path, files
from poreleak.errors import UserError

# Snakemake reads only UTF-8, so `poreleak run` gives it a stub with this key and the real path.
POINTER = "_config_file"
_MERGE = "tag:yaml.org,2002:merge"


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    raise UserError(f"{key.value}: is repeated on line {key.start_mark.line + 1}")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_as_text: Any = yaml.SafeLoader.construct_scalar
for _kind in ("bool", "int", "float", "timestamp", "value"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _as_text)


def read(path: Path) -> dict[str, Any]:
    text = files.decode(files.read_bytes(path, 16 * 2**20)).replace("\xa0", " ")
    try:
        content = yaml.load("\n".join(line.rstrip() for line in text.split("\n")), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f" on line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "\\t" in str(error.problem) else ""
        raise UserError(f"{path}: is not valid YAML{line}: {error.problem}{hint}") from None
    except (yaml.YAMLError, RecursionError):
        raise UserError(f"{path}: is not valid YAML text") from None
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
    if not isinstance(content, dict):
        raise UserError(f"{path}: expected keys such as particles and grid")
    return content


def default_path() -> Path:
    local = (path for path in map(Path, ("config/config.yaml", "config.yaml")) if path.is_file())
    return next(local, bundle_path.folder() / "config" / "config.yaml")


def real_paths(given: Sequence[Path]) -> list[Path]:
    return [Path(read(Path(path)).get(POINTER, path)) for path in given]


def merged(paths: Sequence[Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Later files replace earlier ones key by key. The default is read only if none is given."""
    result: dict[str, Any] = {}
    for path in paths or [default_path()]:
        result |= _with_pores_found(read(path), path.parent)
    return result | _with_pores_found(dict(overrides), Path())


def _with_pores_found(content: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A pore file, or a pattern for many, may be in the working folder or beside the config."""

    def found(entry: Any) -> list[Any]:
        if not isinstance(entry, str):
            return [entry]
        for root in (Path(), folder):
            path = Path(entry).expanduser()
            matches = [path] if (root / path).exists() else sorted(glob(str(path), root_dir=root))  # noqa: PTH207
            if matches:
                return [os.path.relpath(root / match) for match in matches]
        return [entry]

    def resolved(block: Any) -> Any:
        if not isinstance(block, dict) or block.get("pores") is None:
            return block
        entries = block["pores"] if isinstance(block["pores"], list) else [block["pores"]]
        return block | {"pores": [file for entry in entries for file in found(entry)]}

    if (grid := content.get("grid")) is None:
        return content
    return content | {"grid": [resolved(b) for b in (grid if isinstance(grid, list) else [grid])]}
