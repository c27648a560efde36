"""An organelle whose pores are known to exist."""

from typing import Any

from poreleak.lab.description import Description
from poreleak.lab.precision import NAMED
from poreleak.parameters import keys
from poreleak.readers import in_memory


class Organelle(Description):
    """An organelle, its pores and the molecule, described by the keys of a config.

    A quantity is a text with a unit, or a pint quantity:

        Organelle("sphere", radius="5um", pore_radius="1nm", pore_count=40, diffusivity="400um^2/s")

    `pores` may be an array or a DataFrame, and `mesh` a pair (vertices, faces) or a stack's array.
    `point` is the Point behind it. Raises ValueError if the keys do not describe one.
    """

    def __init__(self, geometry: str | Description | None = None, **given: Any) -> None:
        if isinstance(geometry, Description) and not given:
            super().__init__(geometry.given, NAMED, geometry.body)
        else:
            typed = in_memory.as_files(given) | {"geometry": geometry}
            super().__init__(keys.read_all(typed, keys.ORGANELLE), NAMED)
        self.name_unused()
        self.point = self.to_point()

    def __repr__(self) -> str:
        shown = (f"{key}={keys.KEYS[key].shown(value)!r}" for key, value in self.given.items())
        return f"Organelle({', '.join(shown)})"

    def cautions(self) -> list[str]:
        """What a simulation of it should warn of."""
        counting = self.counting
        found = counting.gating_caution(), self.pore.caution, counting.rounding_caution()
        return [caution for caution in found if caution]

    def caution(self) -> str | None:
        """The first of those."""
        return next(iter(self.cautions()), None)


Organelle.__signature__ = keys.signature_with(keys.ORGANELLE)  # type: ignore[attr-defined]
