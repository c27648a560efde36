"""The key that is sought, and the organelle that each value of it would give."""

import math

from poreleak.errors import UserError
from poreleak.geometry.walls import Wall
from poreleak.lab.body import FILE_OPTIONS, Body, body_of, check_keys_apply
from poreleak.lab.description import Description
from poreleak.lab.precision import FRACTIONAL, Precision
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.parameters.units import LENGTH, RATE, TIME, Nanometres

LOG_STRIDE = 2.0  # a factor of 7
STRIDES_IN_A_RANGE = 30  # for an unknown that is not sought by its logarithm
SPARSEST = 1e-30  # ρ
USUAL_PORES, HARDLY_ANY = 10, 1e-3
NM_IN_A_MICRON = 1000
_SLOWER = "; one that is slower may be shut at times (open_time) or form late (formation_rate)"


class Unknown:
    """A key that is sought along a coordinate u: its logarithm, unless it can be negative."""

    is_count = False
    is_monotonic = False  # whether every measurement is sure to move one way with it
    may_turn = False  # whether that is unsafe to assume even where no formula can check it

    def __init__(self, key: str, described: Given, precision: Precision) -> None:
        self.key, self._described, self._precision = key, described, precision
        low, high = keys.KEYS[key].search or (SPARSEST, 1)
        self._is_log = low > 0
        self.bounds = self._coordinate(low), self._coordinate(high)
        self.stride = LOG_STRIDE if self._is_log else (high - low) / STRIDES_IN_A_RANGE
        check_keys_apply(self._keys_at(self.bounds[0]))
        self._body = self._shared_body()

    def _shared_body(self) -> Body | None:
        """The body that every trial has, so that its files are read once."""
        return body_of(self._described)

    @property
    def wall(self) -> Wall | None:
        """The wall, if it is the same at every value."""
        return self._body.wall if self._body else None

    def say_what_was_read(self, u: float) -> None:
        """Give the notes on the body at this value, which trials held back."""
        if not self._body:
            body_of(self._keys_at(u))

    def _coordinate(self, value: float) -> float:
        return math.log(value) if self._is_log else value

    def value_at(self, u: float) -> float:
        return math.exp(u) if self._is_log else u

    def _keys_at(self, u: float) -> Given:
        value = self.value_at(u)
        is_length = getattr(keys.KEYS[self.key].kind, "dimension", None) == LENGTH
        return self._described | {self.key: Nanometres(value) if is_length else value}

    def description(self, u: float, has_whole_pores: bool) -> Description:
        """The organelle at this value. `has_whole_pores` is what the theory asks of a count."""
        return Description(self._keys_at(u), self._precision, self._body)

    def sketch(self, u: float) -> Description:
        """The same for a formula, or something near it that is instant to make."""
        return self.description(u, has_whole_pores=False)

    def nearest_possible(self, u: float) -> float:
        """The nearest coordinate at which a theory that needs whole pores can be tried."""
        return u

    @property
    def lowest_for_a_solver(self) -> float:
        return self.bounds[0]

    def likely(self) -> float:
        """A coordinate to start from, where no formula gives one."""
        return self._coordinate(keys.read(self.key, keys.KEYS[self.key].example))

    @property
    def column(self) -> str:
        """The column that gives what was found."""
        key = keys.KEYS[self.key]
        return key.column or key.sought_as or key.name

    def in_words(self, value: float, ends: tuple[float, ...] = ()) -> str:
        """A value of the key with its unit, and with any interval."""
        unit = keys.KEYS[self.key].kind.symbol
        unit = "per s" if unit == RATE.symbol else unit
        if unit == TIME.symbol:
            return values.time_shown(value, ends)
        size, unit = (
            (NM_IN_A_MICRON, "µm") if unit == "nm" and value >= NM_IN_A_MICRON else (1, unit)
        )
        return values.with_interval(value / size, unit, [end / size for end in ends])

    def place(self, u: float) -> str:
        """Where along its range something happens, to end a sentence."""
        return f"at {self.in_words(self.value_at(u))}"


class Size(Unknown):
    """A size of the organelle itself, so that each trial has a body of its own."""

    may_turn = True

    def _shared_body(self) -> None:
        return None


class BuiltSize(Size):
    """A size of a capsule or a disc, whose `radius_nm` is 3V/A and not the key `radius`."""

    def sketch(self, u: float) -> Description:
        from poreleak.lab.outline import outlined

        given = self._keys_at(u)
        if "pores" in given:  # an outline has no places for them, and any count gives the trend
            given = given.without("pores", *FILE_OPTIONS) | {"pore_count": USUAL_PORES}
        return Description(given, self._precision, outlined(given))

    @property
    def column(self) -> str:
        return keys.KEYS[self.key].sought_as


class Count(Unknown):
    """How many pores there are, which is sought as ρ by whichever of its three names."""

    is_count = True
    is_monotonic = True

    def __init__(self, key: str, described: Given, precision: Precision) -> None:
        super().__init__(key, described | {"solve_for": key}, precision)
        bare = Description(self._described, precision, self._body)
        if not bare.has_pores:
            raise UserError(
                "is missing; give it, or name another unknown with solve_for", key="pore_radius"
            )
        # The ρ of the fewest pores that a closed wall can have, or 0 if there is no least.
        area, step = bare.wall.area, described.get("cluster_size", 1)
        step = 0 if bare.count_is_a_mean else step
        self._one = area and step * bare.pore_area / area / bare.wall.regions.rho_share

    def _keys_at(self, u: float) -> Given:
        return self._described | {"rho": min(self.value_at(u), 1)}

    def description(self, u: float, has_whole_pores: bool) -> Description:
        precision = self._precision if has_whole_pores else FRACTIONAL
        return Description(self._keys_at(u), precision, self._body)

    def nearest_possible(self, u: float) -> float:
        if not (self._one and self._precision.has_whole_pores) or u >= 0:
            return u
        return min(math.log(max(round(math.exp(u) / self._one), 1) * self._one), 0)

    @property
    def lowest_for_a_solver(self) -> float:
        """A hair over half a pore, which still rounds to one."""
        return math.log(0.5001 * self._one) if self._one else self.bounds[0]

    def likely(self) -> float:
        return math.log(USUAL_PORES * self._one) if self._one else sum(self.bounds) / 2

    def place(self, u: float) -> str:
        if u >= 0:
            return "with the whole membrane open"
        sketch = self.sketch(u)
        pores = sketch.total_pores
        if u <= self.bounds[0] or (pores and pores < HARDLY_ANY):
            return "with hardly any pores" + ("" if sketch.has_another_way_out else _SLOWER)
        if "pore_permeability" in self._described:  # whose ρ means nothing
            return f"with {pores:.3g} pores" if pores else "with the most pores that could fit"
        return f"at rho {self.value_at(u):.3g}"


def unknown_for(key: str, described: Given, precision: Precision) -> Unknown:
    """The key as an unknown, or a UserError if the other keys already decide it."""
    if known := sorted(keys.twins_of(key) & set(described)):
        raise UserError(
            f"is given, so the measurement cannot also decide {key}; "
            "leave it out, or name another unknown with solve_for",
            key=known[0],
        )
    if key in keys.COUNTS:
        return Count(key, described, precision)
    if key in keys.names_in("The organelle"):
        kind = BuiltSize if described["geometry"] in keys.BUILT else Size
        return kind(key, described, precision)
    return Unknown(key, described, precision)
