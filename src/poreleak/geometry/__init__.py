"""Where things are: the shapes, and the pores on their walls."""

from typing import Any

from poreleak.geometry.cylinder import Cylinder
from poreleak.geometry.sheet import Sheet
from poreleak.geometry.sphere import Sphere

# Each class is an `interfaces.Shape`.
SHAPES: dict[str, Any] = {"sheet": Sheet, "cylinder": Cylinder, "sphere": Sphere}
