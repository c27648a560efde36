"""Quantities with units, as people type them."""

import functools
import re
from dataclasses import dataclass
from typing import Any

from poreleak import values
from poreleak.errors import UserError

# key -> what it is, the unit that we work in, and an example
KINDS = {
    "radius": ("a length", "nm", "50nm"),
    "pore_radius": ("a length", "nm", "0.5nm"),
    "channel_length": ("a length", "nm", "4nm"),
    "cluster_gap": ("a length", "nm", "2nm"),
    "length": ("a length", "nm", "250nm"),
    "scale": ("a length", "nm", "40nm"),
    "box": ("a length", "nm", "2um"),
    "area": ("an area", "nm**2", "1um^2"),
    "density": ("a number per area", "1/nm**2", "100/um^2"),
    "diffusivity": ("an area per time", "um**2/s", "100um^2/s"),
    "concentration": ("a concentration", "1/nm**3", "0.5mM"),
    "flux": ("a number per time", "1/s", "1e6/s"),
    "rate": ("a number per time", "1/s", "1000/s"),
}
_QUANTITY = re.compile(r"\s*([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*\*?\s*(.*?)\s*", re.DOTALL)


class Nanometres(float):
    """A length that is not yet in units of R."""


@functools.cache
def _registry() -> Any:
    import pint  # slow to load, and most commands have no units

    registry: Any = pint.UnitRegistry()
    registry.define("ion = 1")
    return registry


def quantity(key: str, text: object) -> float:
    """A positive quantity, as a number in the unit that KINDS gives for its key."""
    kind, unit, example = KINDS[key]
    match = _QUANTITY.fullmatch(str(text))
    if not match:
        raise UserError(f"{key}: expected {kind}, such as {example}; got {text!r}")
    size = values.number(key, match[1])
    if size == 0 and key in ("channel_length", "cluster_gap"):
        return 0.0
    if not match[2]:
        raise UserError(f"{key}: {text} has no unit; write {kind}, such as {example}")
    if size <= 0:
        raise UserError(f"{key}: must be above zero, got {text}")
    given = size * _unit(key, match[2])
    given = given / _registry().mol * _registry().avogadro_number if _counts_moles(given) else given
    if not given.is_compatible_with(unit):
        raise UserError(f"{key}: {text} is not {kind}; write it as in {example}")
    return values.number(key, values.significant(given.to(unit).magnitude, 14), 1e-40, 1e40)


def _counts_moles(given: Any) -> bool:
    return given.dimensionality.get("[substance]") == 1


def _unit(key: str, text: str) -> Any:
    spelled = re.sub(r"^(/|per\b)", "1/", text.replace("μ", "u").replace("µ", "u"))
    spelled = re.sub(r"(?<=[a-zA-Z])(-?\d)", r"**\1", spelled)  # um2/s, s-1
    try:
        if re.search(r"\d\d|\d[\s)]*(\*\*|\^)", spelled):  # pint would work out any power
            raise ValueError
        return _registry().Quantity(1, _registry().parse_units(spelled)).to_base_units()
    except Exception:  # pint's parser raises many kinds
        raise UserError(f"{key}: {text!r} is not a unit; write it as in {KINDS[key][2]}") from None


def length(key: str, text: object) -> Nanometres:
    return Nanometres(quantity(key, text))


def length_or_number(key: str, text: object) -> float:
    """Nanometres if a unit is given, and a plain float if none is."""
    match = _QUANTITY.fullmatch(str(text))
    return length(key, text) if match and match[2] else values.number(key, text, 0)


def split(text: object) -> list[str]:
    """The parts of "40nm,40nm,125nm" or of a list."""
    parts = text if isinstance(text, list | tuple) else re.split(r"[,;×x]", str(text))
    return [str(part) for part in parts]


def in_radii(key: str, value: float, radius_nm: float | None) -> float:
    """To six figures, so that a point's name stays short and exact."""
    if not isinstance(value, Nanometres) or value == 0:
        return float(value)
    if radius_nm is None:
        raise UserError(f"{key}: has a unit, so radius is needed too, such as 50nm")
    return values.significant(value / radius_nm, 6)


@dataclass(frozen=True)
class Scales:
    """What turns units of R and R²/D into those of the lab."""

    radius_nm: float
    diffusivity_um2_per_s: float

    @property
    def seconds(self) -> float:
        """R²/D."""
        return (self.radius_nm / 1000) ** 2 / self.diffusivity_um2_per_s

    def rates(self, nu: int, kappa: float) -> dict[str, float]:
        """κ, and the permeability P = Rκ/ν."""
        per_second = kappa / self.seconds
        speed = self.radius_nm / 1000 * per_second / nu
        return {"kappa_per_s": per_second, "permeability_um_per_s": speed}
