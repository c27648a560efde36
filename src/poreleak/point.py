"""One parameter point: its checks and its name."""

import functools
import math
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from poreleak import values
from poreleak.errors import ImpossiblePoint, UserError
from poreleak.geometry import SHAPES, layouts, surface
from poreleak.geometry.interfaces import Box, Lattice
from poreleak.geometry.measured import MeasuredPores

LAYOUTS = ("lattice", "random", "clustered")
RANGES = {"rho": (1e-8, 1.0), "r_hat": (1e-4, 0.5), "ell_hat": (0.0, 10.0), "cluster_gap": (0, 10)}
WHOLE_RANGES = {"layout_seed": (0, 2**32 - 1), "cluster_size": (1, 10_000)}
OPTIONS_OF = {"random": ("layout_seed",), "clustered": ("cluster_size", "cluster_gap")}
LONGEST_PERIOD = 1000.0
MOST_ON_A_SPHERE = 10**7
MOST_LISTED = 2 * 10**6


def checked(key: str, value: object) -> Any:
    """One of a point's values in its standard form, or a UserError that names the key."""
    if key == "geometry":
        return values.choice(
            key, "sheet" if str(value).strip().lower() == "plane" else value, SHAPES
        )
    if key == "layout":
        return values.choice(key, value, LAYOUTS)
    if key in WHOLE_RANGES:
        return values.whole_number(key, value, *WHOLE_RANGES[key])
    return values.number(key, value, *RANGES[key])


def layout_defaults(r_hat: float) -> dict[str, Any]:
    return {"layout_seed": 1, "cluster_gap": r_hat}


@dataclass(frozen=True)
class Point:
    """An organelle and its pores, with lengths in units of its radius (or half thickness) R.

    geometry: "sheet", "cylinder" or "sphere".
    rho: the fraction of the wall that is open.
    r_hat: the radius of a pore.
    ell_hat: the length of the channel behind each pore.
    layout: "lattice", "random" (takes layout_seed, 1 by default) or "clustered" (takes
        cluster_size, and cluster_gap between rims, r_hat by default).

    Raises ValueError if a value is out of range or the pores cannot be arranged.
    """

    geometry: str
    rho: float
    r_hat: float
    ell_hat: float = 0.0
    _: KW_ONLY
    layout: str = "lattice"
    layout_seed: int | None = None
    cluster_size: int | None = None
    cluster_gap: float | None = None
    _measured: MeasuredPores | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        settle = functools.partial(object.__setattr__, self)
        for key in ("geometry", "rho", "r_hat", "ell_hat"):
            settle(key, checked(key, getattr(self, key)))
        settle("layout", "measured" if self._measured else checked("layout", self.layout))
        defaults = layout_defaults(self.r_hat)
        for layout, keys in OPTIONS_OF.items():
            for key in keys:
                value = getattr(self, key)
                if layout != self.layout:
                    if value is not None:
                        raise UserError(f"{key}: applies only to the {layout} layout")
                elif value is None and key not in defaults:
                    raise UserError(f"{key}: the {layout} layout needs it")
                else:
                    settle(key, checked(key, defaults[key] if value is None else value))
        if not (self.is_open or self._measured):
            _check_exists(self)

    @property
    def name(self) -> str:
        return point_name(vars(self) | {"label": self._measured and self._measured.label})

    @property
    def rho_actual(self) -> float:
        """The fraction really open. It differs from rho where pores come in whole numbers."""
        if self.is_open or (self.geometry != "sphere" and not self._measured):
            return self.rho
        box = self._measured.box if self._measured else (0.0, 0.0)
        return covered(self.geometry, self.r_hat, pore_count(self), box)

    @property
    def is_open(self) -> bool:
        """Whether the whole wall absorbs."""
        return self.rho == 1 and self.ell_hat == 0 and self.layout == "lattice"


def point_name(given: dict[str, Any]) -> str:
    """The name for these values, whether or not such a point can exist."""
    rho, r, ell = (values.shortest(given[key]) for key in ("rho", "r_hat", "ell_hat"))
    name = f"{given['geometry']}_rho{rho}_r{r}_ell{ell}"
    if given["layout"] == "random":
        return f"{name}_random{given['layout_seed']}"
    if given["layout"] == "clustered":
        return f"{name}_clustered{given['cluster_size']}_gap{values.shortest(given['cluster_gap'])}"
    return f"{name}_measured-{given['label']}" if given["layout"] == "measured" else name


def nu_of(point: Point) -> int:
    return SHAPES[point.geometry].nu()


def covered(geometry: str, r_hat: float, pores: int, box: Box) -> float:
    wall = 4 * math.pi if surface.is_closed(box) else box[0] * box[1]
    return pores * SHAPES[geometry].pore_area(r_hat) / wall


def lattice_of(point: Point) -> Lattice:
    """The even arrangement of the point's pores, or of its clusters."""
    shape = SHAPES[point.geometry]
    return layouts.cluster_sites(shape, point.rho, point.r_hat, point.cluster_size or 1)


def pore_count(point: Point) -> int:
    """How many pores the sphere has, or one wall of the periodic box."""
    if point._measured:
        return len(point._measured.centres)
    if point.layout == "random":
        return layouts.random_count(SHAPES[point.geometry], point.rho, point.r_hat)
    return 1 if point.is_open else lattice_of(point).size() * (point.cluster_size or 1)


def centres_of(point: Point) -> tuple[np.ndarray, Box]:
    """Every pore's centre, and the periodic box that they lie in."""
    common = SHAPES[point.geometry], point.rho, point.r_hat
    if point._measured:
        return point._measured.centres, point._measured.box
    if point.layout_seed is not None:
        return layouts.random(*common, point.layout_seed)
    if point.cluster_size is not None and point.cluster_gap is not None:
        return layouts.clustered(*common, point.cluster_size, point.cluster_gap)
    return lattice_of(point).centres(), lattice_of(point).box()


def _check_exists(point: Point) -> None:
    count, lattice = pore_count(point), lattice_of(point)
    here = f"at rho {point.rho:g} and r_hat {point.r_hat:g}"
    if count == 0:
        unit = "cluster" if point.cluster_size else "pore"
        raise ImpossiblePoint(f"rho: the sphere has no {unit} {here}; raise rho or lower r_hat")
    most = MOST_ON_A_SPHERE if point.layout == "lattice" else MOST_LISTED
    if count > most:
        raise UserError(
            f"rho: {count:,} pores {here} is past the limit of {most:,}; lower rho or raise r_hat"
        )
    closest, period = lattice.spacings()
    if period * surface.TOUCHING > LONGEST_PERIOD:
        raise UserError(
            f"rho: pores are {period:,.0f} R apart {here}, past the limit of "
            f"{LONGEST_PERIOD:g} R; raise rho or lower r_hat"
        )
    if point.layout == "random":
        if point.rho > layouts.DENSEST_RANDOM:
            raise ImpossiblePoint(
                f"rho: random pores cannot reach {point.rho:g}; use up to {layouts.DENSEST_RANDOM}"
            )
        return
    if point.cluster_size and point.cluster_gap is not None:
        pitch = 2 * point.r_hat + point.cluster_gap
        if closest < pitch * (2 * math.sqrt(point.cluster_size) + 1) or closest > 1:
            closest = surface.neighbours(*centres_of(point))[0].min()
    if closest < 2 * point.r_hat * surface.TOUCHING:
        remedy = "lower rho or cluster_gap" if point.cluster_size else "lower rho"
        raise ImpossiblePoint(f"rho: pores overlap on the {point.geometry} {here}; {remedy}")
