"""The round shapes, by name."""

from typing import Any

from poreleak.geometry.round.cylinder import Cylinder
from poreleak.geometry.round.sheet import Sheet
from poreleak.geometry.round.sphere import Sphere

# Each class is an `interfaces.Shape`.
SHAPES: dict[str, Any] = {"sheet": Sheet, "cylinder": Cylinder, "sphere": Sphere}
