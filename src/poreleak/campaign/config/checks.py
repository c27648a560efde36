"""Checks a config against the keys, and expands its lists and ranges."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poreleak.errors import UserError, about
from poreleak.parameters import axes, keys, kinds, outputs

OWN = (*keys.SETTINGS, "exact_pore_limit", "grid_tolerance", "results", "paper_figures")
TOP_LEVEL = ("grid", *OWN, *keys.ORGANELLE)  # there, an organelle's key serves every block
IN_A_BLOCK = (*keys.ORGANELLE, "particles", "method", "dt", "max_time", "split_by")
_SPECIAL_TO_SNAKEMAKE = re.compile(r"[{}\n]|<[a-z][a-z0-9_]*>")  # wildcards, and path variables
Axes = dict[str, list[Any]]


def is_axis(key: str) -> bool:
    """Whether a list of values means several points."""
    has_parts = isinstance(keys.KEYS[key].kind, kinds.Parts | kinds.Names)
    return (key in keys.ORGANELLE and not has_parts) or key in ("method", "dt")


class Config:
    """A config whose keys are checked, with each block's lists and ranges spelled out.

    A top-level setting is `config[key]`. `shared` holds the axes that serve every block.
    """

    def __init__(self, raw: dict[str, Any]) -> None:
        keys.check_known(raw, TOP_LEVEL)
        self._own = {key: keys.default(key) for key in OWN}
        self._own |= {key: keys.read(key, raw[key]) for key in OWN if key in raw}
        if _SPECIAL_TO_SNAKEMAKE.search(self["results"]):
            raise UserError(
                "Snakemake cannot use a folder with braces, line breaks or a <word> in its name",
                key="results",
            )
        self.results = Path(self["results"]).expanduser()
        self.shared = _axes_of({key: raw[key] for key in keys.ORGANELLE if key in raw})
        if "grid" not in raw:
            raise UserError("is missing", key="grid")
        blocks = raw["grid"] if isinstance(raw["grid"], list) else [raw["grid"]]
        if not any(blocks):
            raise UserError("is empty; give geometry, rho and r_hat", key="grid")
        self.blocks: list[Axes] = []  # every combination of a block's axes is a point
        for number, block in enumerate(blocks, 1):
            with about(f"grid block {number}"):
                if not isinstance(block, dict):
                    raise UserError(f"expected keys such as geometry and rho, got {block!r}")
                keys.check_known(block, IN_A_BLOCK)
                self.blocks.append(_axes_of(block))

    def __getitem__(self, key: str) -> Any:
        return self._own[key]

    def input_files(self) -> list[str]:
        """Every file that a key names, even for a point that cannot exist."""
        blocks = (self.shared, *self.blocks)
        return [path for axes in blocks for paths in outputs.inputs_in(axes) for path in paths]


def _axes_of(given: Mapping[str, object]) -> Axes:
    """Each key's values. A key that is left empty is absent, but for max_time: it means none."""
    present = {key: value for key, value in given.items() if value is not None or key == "max_time"}
    return {key: _axis(key, value) for key, value in present.items()}


def _axis(key: str, value: Any) -> list[Any]:
    """The different values that one value, a list or a range holds."""
    if not is_axis(key):
        return [keys.read(key, value)]
    if not (found := axes.read_axis(key, value)):
        raise UserError("is empty, so the grid has no points", key=key)
    return list(dict.fromkeys(found))
