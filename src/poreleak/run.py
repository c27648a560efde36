"""A point together with how it is to be simulated: everything that decides one table."""

import math
import re
from dataclasses import dataclass
from typing import Any

from poreleak import values
from poreleak.errors import UserError
from poreleak.point import Point

# Raise this only when a fix changes the distribution of times: it reruns every stored table.
ENGINE_REVISION = 1

METHODS = ("stars", "hybrid")
DEFAULT_PARTICLES, DEFAULT_SEED, DEFAULT_DT = 100_000, 1, 1e-8
MOST_PARTICLES = 10**10
SETTINGS = ("particles", "seed", "method", "dt", "max_time")
FILE_KEYS = ("pores",)
POINT_KEYS = (
    "geometry", "rho", "r_hat", "ell_hat", "layout", "layout_seed", "cluster_size", "cluster_gap",
)  # fmt: skip

_NAME = re.compile(
    r"(?P<geometry>[A-Za-z]+)_rho(?P<rho>[^_]+)_r(?P<r_hat>[^_]+)_ell(?P<ell_hat>[^_]+)"
    r"(_(?P<layout>random|clustered)(?P<number>\d+)(_gap(?P<cluster_gap>[^_]+))?)?"
    r"(_(?P<method>hybrid)(_dt(?P<dt>[^_]+))?)?"
)


def checked_setting(key: str, value: object) -> Any:
    match key:
        case "particles":
            return values.whole_number(key, value, 1, MOST_PARTICLES)
        case "seed":
            return values.whole_number(key, value, 0, 2**64 - 1)
        case "method":
            return values.choice(key, value, METHODS)
        case "dt":
            return values.number(key, value, 1e-14, 1e-2)
    return None if value is None else values.number(key, value, 1e-12, 1e15)


@dataclass(frozen=True)
class Run:
    point: Point
    particles: int = DEFAULT_PARTICLES
    seed: int = DEFAULT_SEED
    method: str = "stars"
    dt: float = DEFAULT_DT
    max_time: float | None = None

    def __post_init__(self) -> None:
        for key in SETTINGS:
            object.__setattr__(self, key, checked_setting(key, getattr(self, key)))
        if self.method != "hybrid":
            object.__setattr__(self, "dt", DEFAULT_DT)

    @property
    def name(self) -> str:
        if self.method == "stars":
            return self.point.name
        step = "" if self.dt == DEFAULT_DT else f"_dt{values.shortest(self.dt)}"
        return f"{self.point.name}_hybrid{step}"

    def parameters(self) -> dict[str, Any]:
        """The run as plain data. What does not apply is left out, so new options add no keys."""
        given = {key: getattr(self.point, key) for key in POINT_KEYS}
        given |= {key: getattr(self, key) for key in SETTINGS}
        if self.method != "hybrid":
            del given["dt"]
        if pores := self.point._measured:
            given["pores"] = {"file": pores.file, "sha256": pores.sha256, "label": pores.label}
            given["pores"] |= pores.reading
        given["engine_revision"] = ENGINE_REVISION
        return {key: value for key, value in given.items() if value is not None}

    def point_parameters(self) -> dict[str, Any]:
        return {key: value for key, value in self.parameters().items() if key not in SETTINGS}

    def caution(self) -> str | None:
        """A warning if the time step is too coarse for the pores."""
        ratio = math.sqrt(2 * self.dt) / self.point.r_hat
        if self.method != "hybrid" or ratio < 0.05 or self.point.is_open:
            return None
        return (
            f"dt: a step √(2·{self.dt:g}) is {ratio:.0%} of r_hat {self.point.r_hat:g}, "
            "so times will be too long by about as much; lower dt or use method stars"
        )


def run_from(given: dict[str, Any], **extra: Any) -> Run:
    """The inverse of Run.parameters. Measured pores must be passed in, already read."""
    point = Point(**{key: given[key] for key in POINT_KEYS if key in given}, **extra)
    return Run(point, **{key: given[key] for key in SETTINGS if key in given})


def run_named(name: str, **settings: Any) -> Run:
    """The run that a file's name asks for."""
    match = _NAME.fullmatch(name)
    if not match:
        raise UserError(
            f"{name!r} is not in the grid, nor a name such as cylinder_rho0.01_r0.01_ell0"
        )
    given = {key: value for key, value in match.groupdict().items() if value is not None}
    if "layout" in given:
        given["layout_seed" if given["layout"] == "random" else "cluster_size"] = given["number"]
    run = run_from(settings | given)
    if run.name != name:
        raise UserError(f"{name}: each point has one name, and this one's is {run.name}")
    return run
