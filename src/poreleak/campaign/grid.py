"""Expands a config's blocks into runs."""

import dataclasses
import hashlib
import itertools
import math
from collections.abc import Iterator
from typing import Any

from poreleak.campaign.config import MOST_POINTS, Block, Config
from poreleak.errors import ImpossiblePoint, UserError
from poreleak.geometry.measured import MeasuredPores
from poreleak.lab import points, pore_file
from poreleak.point import OPTIONS_OF, layout_defaults, point_name
from poreleak.run import Run

SKIPPED_COLUMNS = ("point", "geometry", "rho", "r_hat", "ell_hat", "layout", "reason")
_AXES = ("geometry", "r_hat", "pore_radius", "ell_hat", "channel_length", "rho", "pores")
Axes = dict[str, list[Any]]


class Grid:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.runs: dict[str, Run] = {}
        self.skipped: dict[str, dict[str, Any]] = {}
        self._files: dict[str, MeasuredPores] = {}
        self._labels: dict[str, str] = {}
        count = sum(
            _size(_axes(block, _AXES))
            * sum(map(_size, _layouts(block)))
            * len(self._methods(block))
            for block in config.grid
        )
        if count > MOST_POINTS:
            raise UserError(f"grid: has {count:,} points, past the limit of {MOST_POINTS:,}")
        for number, block in enumerate(config.grid, 1):
            try:
                self._add_block(block)
            except UserError as error:
                raise UserError(f"grid block {number}: {error}") from None
        if not self.runs:
            reason = next(iter(self.skipped.values()))["reason"]
            raise UserError(f"grid: none of its points can exist; {reason}")

    def _methods(self, block: Block) -> list[dict[str, Any]]:
        return [
            {"method": method, "dt": dt}
            for method in block.method or [self.config.method]
            for dt in (method == "hybrid" and block.dt) or [self.config.dt]
        ]

    def _add_block(self, block: Block) -> None:
        _check_options_are_used(block)
        own_limit = "max_time" in block.model_fields_set
        settings: dict[str, Any] = {
            "particles": block.particles or self.config.particles,
            "seed": self.config.seed,
            "max_time": block.max_time if own_limit else self.config.max_time,
        }
        for layout in _layouts(block):
            for given in _combinations(_axes(block, _AXES) | layout):
                pores = self._pores(block, given.pop("pores", None), given["geometry"])
                if pores:
                    given = points.measured_values(given, pores, self.config.radius)
                else:
                    given = points.dimensionless(given, self.config.radius)
                try:
                    point = points.point_of(given, pores)
                except ImpossiblePoint as error:
                    self._skip(given, pores, str(error))
                    continue
                points.lab_rates(point, 1, self.config.radius, self.config.diffusivity)  # a check
                for method in self._methods(block):
                    self._add(Run(point, **settings, **method))

    def _add(self, run: Run) -> None:
        """Where blocks overlap, the larger and longer run holds all that the other would."""
        if other := self.runs.get(run.name):
            longest = run.max_time and other.max_time and max(run.max_time, other.max_time)
            most = max(run.particles, other.particles)
            run = dataclasses.replace(run, particles=most, max_time=longest)
        self.runs[run.name] = run

    def _skip(self, given: dict[str, Any], pores: MeasuredPores | None, reason: str) -> None:
        layout = "measured" if pores else "lattice"
        defaults = {"layout": layout} | layout_defaults(given["r_hat"])
        known = defaults | given | {"label": pores and pores.label, "reason": reason}
        name = known["point"] = point_name(known)
        self.skipped[name] = {key: known[key] for key in SKIPPED_COLUMNS}

    def _pores(self, block: Block, file: str | None, geometry: str) -> MeasuredPores | None:
        if file is None:
            return None
        reading = pore_file.reading_of(geometry, block.scale, block.box, self.config.radius)
        identity = f"{file} {geometry} {reading}"
        if identity not in self._files:
            pores = pore_file.load(file, geometry, reading)
            if self._labels.setdefault(f"{geometry} {pores.label}", identity) != identity:
                suffix = hashlib.sha256(identity.encode()).hexdigest()[:6]
                pores = dataclasses.replace(pores, label=f"{pores.label}-{suffix}")
            self._files[identity] = pores
        return self._files[identity]


def _axes(block: Block, keys: tuple[str, ...]) -> Axes:
    return {key: getattr(block, key) for key in keys if getattr(block, key)}


def _layouts(block: Block) -> list[Axes]:
    """Each layout, with only the axes that it takes."""
    chosen = block.layout or []
    return [{"layout": [name]} | _axes(block, OPTIONS_OF.get(name, ())) for name in chosen] or [{}]


def _size(axes: Axes) -> int:
    return math.prod(map(len, axes.values()))


def _combinations(axes: Axes) -> Iterator[dict[str, Any]]:
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def _check_options_are_used(block: Block) -> None:
    for layout, keys in OPTIONS_OF.items():
        if layout not in (block.layout or ()) and (unused := _axes(block, keys)):
            raise UserError(f"{next(iter(unused))}: applies only with layout: {layout}")
    if not block.pores and (unused := _axes(block, ("scale", "box"))):
        raise UserError(f"{next(iter(unused))}: applies only to a file of pores")
