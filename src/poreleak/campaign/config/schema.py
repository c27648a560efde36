"""The config's JSON schema and the manual's tables of keys. `make keys` writes them again."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poreleak.campaign.config import checks
from poreleak.parameters import axes, keys, kinds
from poreleak.parameters.given import Json

_SCALAR = {"type": ["string", "number", "boolean", "null"]}


def schema() -> dict[str, Json]:
    """The JSON schema of a config, with which an editor can check and complete one."""
    block = _mapping({key: _entry(key) for key in checks.IN_A_BLOCK})
    one_block = {"$ref": "#/definitions/block"}
    grid: Json = {
        "description": "one block, or a list of blocks; every combination of its axes is a point",
        "anyOf": [one_block, {"type": "array", "items": one_block}],
    }
    top = {key: grid if key == "grid" else _entry(key, is_top=True) for key in checks.TOP_LEVEL}
    ends = dict.fromkeys(axes.RANGE[:3], _SCALAR) | {"scale": {"enum": ["linear", "log"]}}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A poreleak campaign",
        **_mapping(top),
        "definitions": {"block": block, "range": _mapping(ends) | {"required": list(ends)[:3]}},
    }


def _mapping(properties: Mapping[str, Json]) -> dict[str, Json]:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _entry(name: str, is_top: bool = False) -> dict[str, Json]:
    """The forms that one key's value may take, at the top level or in a block."""
    key = keys.KEYS[name]
    forms: list[Any] = [_SCALAR]
    if isinstance(key.kind, kinds.Choice):
        forms = [{"enum": [*key.kind.options, *key.kind.aliases]}]
    if name == "where":
        forms.append({"type": "object"})
    is_axis = checks.is_axis(name) and not (is_top and name in checks.OWN)
    if is_axis and key.kind.is_ordered:
        forms.append({"$ref": "#/definitions/range"})
    if is_axis or isinstance(key.kind, kinds.Parts | kinds.Names):
        forms.append({"type": "array", "items": {"anyOf": list(forms)}})
    return {"description": key.help, "examples": [key.example], "anyOf": forms}


def tables() -> str:
    """The manual's tables of keys, as Markdown."""
    lines = []
    for title, group in keys.GROUPS.items():
        lines += [f"### {title}", "", "| key | example | default | meaning |", "|---|---|---|---|"]
        for key in group:
            meaning = key.help + (f" ({key.kind.limits})" if key.kind.limits else "")
            lines.append(f"| `{key.name}` | {key.example} | {key.default or ''} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def generated(folder: Path) -> dict[Path, str]:
    """What the two files in config/ should hold."""
    page = (folder / "README.md").read_text("utf-8")
    page = re.sub(r"(?s)(<!-- make keys -->\n).*?(<!-- end -->)", rf"\1\n{tables()}\n\2", page)
    text = json.dumps(schema(), ensure_ascii=False)
    text = re.sub(r'("\w+": \{"description)', r"\n  \1", text)  # a line for each key
    return {folder / "README.md": page, folder / "schema.json": text + "\n"}


if __name__ == "__main__":
    for path, text in generated(Path("config")).items():
        path.write_text(text, "utf-8")
