"""The keys that say which space a file gives."""

from dataclasses import dataclass
from pathlib import Path

from poreleak.errors import about
from poreleak.parameters import keys, values
from poreleak.parameters.given import Json
from poreleak.readers import contents
from poreleak.readers.shapes import stack_files, surface_files
from poreleak.readers.shapes.limits import MOST_BYTES

Scale = tuple[float, ...] | None  # nm along x, y and z
USUAL_TOLERANCE = keys.default("mesh_tolerance")


@dataclass(frozen=True)
class Source:
    """A file of a shape, and the user's choices for reading it."""

    mesh: str
    mesh_scale: tuple[float, ...] = ()
    label: int | str | None = None
    piece: int | None = None
    space: str | None = None
    holes: str | None = None
    cavity: str | None = None
    pores_on: str = "mesh"
    mesh_tolerance: float = USUAL_TOLERANCE

    @property
    def scale(self) -> Scale:
        """`mesh_scale` for each of x, y and z, if it was given."""
        return tuple(map(float, (self.mesh_scale * 3)[:3])) or None

    @property
    def labels(self) -> list[str]:
        """The words of `label`, which + joins."""
        return [] if self.label is None else [word.strip() for word in str(self.label).split("+")]

    def record(self) -> dict[str, Json]:
        """All that a table records of its shape. A file is known by its contents."""
        record = _known_by(self.mesh) | {
            "cavity": _known_by(self.cavity) if self.cavity else None,
            "scale_nm": list(self.scale) if self.scale else None,
            "label": self.label,
            "piece": self.piece,
            "space": "enclosed" if self.space == "enclosed" else None,
            "holes": self.holes,
            "pores_on": self.pores_on,
            "tolerance": self.mesh_tolerance,
        }
        return {key: value for key, value in record.items() if value is not None}

    @property
    def name(self) -> str:
        """The shape's part in the name of a point."""
        parts = {
            f"label{self.label}": self.label is not None,
            "enclosed": self.space == "enclosed",
            f"piece{self.piece}": self.piece,
            f"holes-{self.holes}": self.holes,
            f"less-{Path(self.cavity or '').stem}": self.cavity,
            f"on-{self.pores_on}": self.pores_on != "mesh",
        }
        used = ["mesh", Path(self.mesh).stem, *(part for part in parts if parts[part])]
        name = "-".join(values.slug(part)[:40] for part in used).strip("-")
        is_usual = self.mesh_tolerance == USUAL_TOLERANCE
        return name if is_usual else f"{name}-tol{values.shortest(self.mesh_tolerance)}"


def _known_by(file: str) -> dict[str, Json]:
    """A file's name and digest, with the digests of any that it is read with."""
    path = Path(file)
    known: dict[str, Json] = {"file": file, "sha256": contents.digest_of(path, MOST_BYTES)}
    with about(file):
        if others := stack_files.companions(path) + surface_files.companions(path):
            known["companions"] = [contents.digest_of(other, MOST_BYTES) for other in others]
    return known
