"""The round shapes, by name."""

from poreleak.geometry.round.cylinder import Cylinder
from poreleak.geometry.round.interfaces import Shape
from poreleak.geometry.round.sheet import Sheet
from poreleak.geometry.round.sphere import Sphere

SHAPES: dict[str, type[Shape]] = {
    "sheet": Sheet,
    "cylinder": Cylinder,
    "sphere": Sphere,
}
