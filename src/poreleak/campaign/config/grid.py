"""Expands a config's blocks into the rows of a summary, and the runs that they share."""

import dataclasses
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from poreleak.campaign.config.checks import Axes, Config
from poreleak.campaign.config.unsimulated import Unsimulated
from poreleak.errors import ImpossiblePoint, UserError, about, warn
from poreleak.lab import columns
from poreleak.lab.body import geometry_in
from poreleak.lab.description import Description
from poreleak.lab.organelle import Organelle
from poreleak.lab.pore import TooLarge
from poreleak.parameters import keys, values
from poreleak.parameters.axes import MOST_POINTS
from poreleak.parameters.given import Given
from poreleak.problem.point import OPTIONS_OF, layout_options, name_of
from poreleak.problem.run import THEORY, Run

# Rows come in this order, with the last axis changing fastest.
_SLOWEST = (
    "geometry",
    *keys.FROM_A_FILE,
    "radius",
    "r_hat",
    "pore_radius",
    "ell_hat",
    "channel_length",
)
_FASTEST = (*keys.AMOUNTS, "where", *itertools.chain(*OPTIONS_OF.values()))
_ORDER = (*_SLOWEST, *(k for k in keys.ORGANELLE if k not in _SLOWEST + _FASTEST), *_FASTEST)

# Its size, and the keys that may need the diffusivity which follows from that.
_OF_THE_MOLECULE = ("molecule_radius", "viscosity", *keys.names_in("On the way"))


class Case(NamedTuple):
    """One row of the summary."""

    organelle: Organelle
    point: str  # the name of its run


class Skipped(NamedTuple):
    """One row of skipped.csv."""

    point: str
    geometry: str
    rho: float
    r_hat: float
    ell_hat: float
    layout: str
    reason: str


class Expansion:
    """Every combination of a config's axes, as a row with its run, or as a point left out."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.runs: dict[str, Run] = {}
        self.skipped: dict[str, Skipped] = {}
        self._cases: dict[str, Case] = {}
        self._labels = Labels()
        blocks = [config.shared | block for block in config.blocks]
        count = sum(_size(axes) * len(self._methods(b)) for b in blocks for axes in _layouts(b))
        if count > MOST_POINTS:
            raise UserError(f"has {count:,} points, past the limit of {MOST_POINTS:,}", key="grid")
        for number, block in enumerate(blocks, 1):
            with about(f"grid block {number}"):
                self._add_block(block, config.blocks[number - 1])
        if not self.runs:
            reason = next(iter(self.skipped.values())).reason
            raise UserError(f"none of its points can exist; {reason}", key="grid")
        self.cases = list(self._cases.values())
        self._name_unused_settings()

    def _methods(self, block: Axes) -> list[tuple[str, float]]:
        """A block's methods, each with its time step. Only hybrid has one to vary."""
        pairs = []
        for method in block.get("method", [self.config["method"]]):
            has_own_steps = method == "hybrid" and "dt" in block
            pairs += [
                (method, dt) for dt in (block["dt"] if has_own_steps else [self.config["dt"]])
            ]
        return pairs

    def _add_block(self, block: Axes, own: Axes) -> None:
        """Add a block's rows. `own` is the block without the top level's axes."""
        for layout, names in OPTIONS_OF.items():
            opens_some = {"pores", "open_probability"} <= set(block)
            is_used = opens_some or layout in block.get("layout", ())
            if not is_used and (unused := [key for key in names if key in block]):
                raise UserError(f"applies only with layout: {layout}", key=unused[0])
        settings = {
            key: block.get(key, [self.config[key]])[0] for key in ("particles", "seed", "max_time")
        }
        for given in _descriptions(block, own):
            try:
                description = self._labels.kept_apart(Description(given))
            except TooLarge as error:
                self._skip_a_molecule(given, str(error))
                continue
            try:
                organelle = Organelle(description)
                point, seconds = organelle.point, organelle.seconds
                runs = [
                    _kind_for(method)(point, **settings, method=method, dt=dt, time_unit_s=seconds)
                    for method, dt in self._methods(block)
                ]
            except ImpossiblePoint as error:
                self._skip(description, str(error))
                continue
            for run in runs:
                self._add(run)
                identity = f"{run.name} {columns.described(organelle)}"
                self._cases.setdefault(identity, Case(organelle, run.name))

    def _add(self, run: Run) -> None:
        """Add a run. Where blocks overlap, the larger and longer holds all that the other would."""
        if other := self.runs.get(run.name):
            longest = run.max_time and other.max_time and max(run.max_time, other.max_time)
            most = max(run.particles, other.particles)
            is_shared = not math.isclose(run.time_unit_s or 0, other.time_unit_s or 0)
            unit = None if is_shared else other.time_unit_s
            run = dataclasses.replace(run, particles=most, max_time=longest, time_unit_s=unit)
        self.runs[run.name] = run

    def _skip_a_molecule(self, given: Given, reason: str) -> None:
        """Leave out a molecule too large for its pore, under the name of the pore and its size."""
        pore_alone = self._labels.kept_apart(Description(given.without(*_OF_THE_MOLECULE)))
        self._skip(pore_alone, reason, f"_molecule{given['molecule_radius']:g}nm")

    def _skip(self, organelle: Description, reason: str, suffix: str = "") -> None:
        """Note a point that cannot exist, under the name that it would have had."""
        try:
            given = organelle.point_keys()
        except ImpossiblePoint:  # not even ρ exists
            given = organelle.pore.point_keys() | {"rho": math.nan}
        layout = "measured" if organelle.measured else given.get("layout", "lattice")
        sizes = given["rho"], given["r_hat"], given["ell_hat"]
        name = _name_it_would_have(organelle, given | {"layout": layout}) + suffix
        self.skipped[name] = Skipped(name, organelle.wall.name, *sizes, layout, reason)

    def _name_unused_settings(self) -> None:
        """Warn of each setting that was given and changes nothing."""
        blocks = self.config.blocks
        has_step = self.config["dt"] != keys.default("dt") or any("dt" in b for b in blocks)
        if has_step and all(run.method != "hybrid" for run in self.runs.values()):
            warn("dt: only method hybrid has a time step, so it is not used")
        if not any(run.is_simulated for run in self.runs.values()):
            for key in ("particles", "seed", "max_time"):
                if self.config[key] != keys.default(key) or any(key in b for b in blocks):
                    warn(f"{key}: is not used, since method theory simulates nothing")
        for key in ("particles", "method", "max_time", *self.config.shared):
            is_given = key in self.config.shared or self.config[key] != keys.default(key)
            if is_given and all(key in block for block in blocks):
                warn(f"{key}: every block has its own, so the top-level one is not used")


def _kind_for(method: str) -> type[Run]:
    return Unsimulated if method == THEORY else Run


def _name_it_would_have(organelle: Description, given: Given) -> str:
    """The name of a point that cannot exist, with its count in place of a ρ that cannot."""
    wall, measured = organelle.wall, organelle.measured
    options = [measured] if measured else layout_options(given).values()
    pores = wall.layout(given["layout"])(wall, given["rho"], given["r_hat"], *options)
    name = name_of(wall.label, given, pores.suffix) + wall.regions.suffix + organelle.binding.suffix
    if math.isnan(given["rho"]) and (amount := organelle.amount):
        return name.replace("rhonan", f"{amount}{organelle.given[amount]}")
    return name


class Labels:
    """Gives files with one name, or one file read in two ways, different names in a point."""

    def __init__(self) -> None:
        self._owners: dict[str, str] = {}

    def kept_apart(self, description: Description) -> Description:
        """The same organelle, under labels that no other file has."""
        wall, pores = description.wall, description.measured
        wall = wall.labelled(self._unique("", wall.label, str(wall.origin())))
        if pores:
            label = self._unique(
                wall.label, pores.label, f"{pores.file} {wall.name} {pores.reading}"
            )
            pores = dataclasses.replace(pores, label=label)
        body = description.body._replace(wall=wall, measured=pores)
        return Description(description.given, description.precision, body)

    def _unique(self, scope: str, label: str, identity: str) -> str:
        if self._owners.setdefault(f"{scope} {label}", identity) == identity:
            return label
        return f"{label}-{values.digest(identity, 6)}"


def _layouts(block: Axes) -> list[Axes]:
    """The block's axes for each layout, with only the options that it takes."""
    axes = {key: block[key] for key in _ORDER if key in block}
    if "layout" not in block:
        return [axes]
    return [
        {key: axis for key, axis in axes.items() if key not in _options_beside(layout)}
        | {"layout": [layout]}
        for layout in block["layout"]
    ]


def _options_beside(layout: str) -> list[str]:
    return [key for other, names in OPTIONS_OF.items() if other != layout for key in names]


def _size(axes: Axes) -> int:
    return math.prod(map(len, axes.values()))


def _descriptions(block: Axes, own: Axes) -> Iterator[Given]:
    """Each combination of a block's axes, less the keys that suit only its other geometries."""
    geometries = set(block.get("geometry") or [geometry_in(block)])
    optional = {k for k in _ORDER if k not in own or geometries & set(keys.KEYS[k].shapes)}
    for axes in _layouts(block):
        for chosen in itertools.product(*axes.values()):
            given = Given(dict(zip(axes, chosen, strict=True)))
            geometry = geometry_in(given)
            unsuited = {key for key in given if geometry not in keys.KEYS[key].shapes} & optional
            yield from _split(given.without(*unsuited), block)


def _split(given: Given, block: Axes) -> list[Given]:
    """One set of keys for each value in the column that `split_by` names."""
    if "split_by" not in block:
        return [given]
    if "pores" not in given:
        raise UserError("applies only to a file of pores", key="split_by")
    from poreleak.readers.pores import placing

    return [given | {"where": where} for where in placing.groups(given, block["split_by"][0])]
