"""A point together with how it is to be simulated: everything that decides one table."""

import dataclasses
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from poreleak.errors import UserError
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.walls import NARROWEST_PORE, RoundWall
from poreleak.parameters import keys, units, values
from poreleak.parameters.given import Json
from poreleak.parameters.keys import SETTINGS
from poreleak.problem.binding import Binding
from poreleak.problem.point import Point

# Raise this only when a fix changes the distribution of times: it reruns every stored table.
ENGINE_REVISION = 1

DEFAULT_PARTICLES, DEFAULT_SEED, DEFAULT_DT = map(keys.default, ("particles", "seed", "dt"))
FILE_KEYS = ("pores", "mesh", "network")  # parameters that stand for more than they can hold
THEORY = "theory"  # the method that a config may name, and that simulates nothing
MOST_RETURNS = 2e5

_NAME = re.compile(
    r"(?P<geometry>[A-Za-z]+)_rho(?P<rho>[^_]+)_r(?P<r_hat>[^_]+)_ell(?P<ell_hat>[^_]+)"
    r"(_v(?P<drive>[^_]+))?(_K(?P<partition>[^_]+))?(_d(?P<hindrance>[^_]+))?(_(?P<outside>bath))?"
    r"(_(?P<layout>random|clustered)(?P<number>\d+)(_gap(?P<cluster_gap>[^_]+))?)?"
    r"(_(?P<regions>centre))?(_f(?P<fraction>[^_]+)(_k(?P<rate>[^_]+))?)?"
    r"(_(?P<method>hybrid)(_dt(?P<dt>[^_]+))?)?"
)


@dataclass(frozen=True)
class Run:
    """A point with its particles, seed and method. It checks that a walk can take it."""

    point: Point
    particles: int = DEFAULT_PARTICLES
    seed: int = DEFAULT_SEED
    method: str = "stars"
    dt: float = DEFAULT_DT
    max_time: float | None = None
    time_unit_s: float | None = dataclasses.field(default=None, compare=False)  # R²/D, if known
    is_simulated: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for key in SETTINGS:
            object.__setattr__(self, key, keys.read(key, getattr(self, key)))
        if self.method == THEORY:
            raise UserError("theory is for a config; here, use `poreleak estimate`", key="method")
        if isinstance(self.max_time, units.Seconds):
            own = units.in_own_time("max_time", self.max_time, self.time_unit_s)
            object.__setattr__(self, "max_time", keys.read("max_time", values.significant(own, 12)))
        if self.method == "hybrid":
            self._check_is_the_papers()
        else:
            object.__setattr__(self, "dt", DEFAULT_DT)
        if self.point.has_pores and self.point.r_hat < NARROWEST_PORE:
            raise UserError(
                "is so small that a molecule would meet the wall millions of times, which is past "
                "the limit for a simulation. The pore alone sets the rate there, so "
                "`poreleak estimate` is as good as exact",
                key="pore_permeability",
            )
        if not self.point.is_open:
            self.point.pores.check_limits()
        if (count := returns(self.point)) > MOST_RETURNS:
            raise UserError(
                f"its channel sends a particle back {count:.2g} times, past the limit "
                f"of {MOST_RETURNS:,.0f} for a simulation. The channel alone sets the rate there, "
                "so `poreleak estimate` is as good as exact",
                key=self.name,
            )

    def _check_is_the_papers(self) -> None:
        beyond = list(self.point.channel.parameters())
        if not isinstance(self.point.wall, RoundWall):
            beyond.append(self.point.wall.family)
        if beyond:
            raise UserError(
                f"hybrid is the paper's, and takes no {' or '.join(beyond)}; use stars",
                key="method",
            )

    @property
    def name(self) -> str:
        if self.method == "stars":
            return self.point.name
        step = "" if self.dt == DEFAULT_DT else f"_dt{values.shortest(self.dt)}"
        return f"{self.point.name}_hybrid{step}"

    def parameters(self) -> dict[str, Json]:
        """The run as plain data."""
        settings = {key: getattr(self, key) for key in SETTINGS if getattr(self, key) is not None}
        if self.method != "hybrid":
            del settings["dt"]
        revision = ENGINE_REVISION + self.point.wall.revision
        return self.point.parameters() | settings | {"engine_revision": revision}

    @property
    def scale(self) -> dict[str, Json]:
        """What a table records beside the parameters. It changes no time."""
        return {"time_unit_s": self.time_unit_s} if self.time_unit_s else {}

    def caution(self) -> str | None:
        """A warning if the time step is too coarse for the pores."""
        if self.method != "hybrid" or self.point.is_open:
            return None
        if (ratio := math.sqrt(2 * self.dt) / self.point.r_hat) < 0.05:
            return None
        return (
            f"dt: a step √(2·{self.dt:g}) is {ratio:.0%} of r_hat {self.point.r_hat:g}, "
            "so times will be too long by about as much; lower dt or use method stars"
        )


def returns(point: Point) -> float:
    """How often a channel sends a particle back to search again: 4L/(πr)."""
    return 4 * point.channel.resistance / (math.pi * point.r_hat) if point.has_pores else 0.0


def run_from(given: Mapping[str, Any], measured: MeasuredPores | None = None) -> Run:
    """The inverse of Run.parameters on a round wall. A file of pores comes already read."""
    names = [field.name for field in dataclasses.fields(Point) if field.name != "geometry"]
    wall = RoundWall(keys.read("geometry", given["geometry"]), from_centre="regions" in given)
    point = Point.on(
        wall,
        measured,
        Binding(**given.get("binding", {})),
        **{key: given[key] for key in names if key in given},
    )
    return Run(point, **{key: given[key] for key in (*SETTINGS, "time_unit_s") if key in given})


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
    if "fraction" in given:
        rate = given.get("rate") and values.number("unbinding_rate", given["rate"], 1e-30)
        settings["binding"] = {
            "fraction": keys.read("bound_fraction", given["fraction"]),
            "rate": rate,
        }
    run = run_from(settings | given)
    if run.name != name:
        raise UserError(f"each point has one name, and this one's is {run.name}", key=name)
    return run
