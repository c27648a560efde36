"""RELION's STAR files of particles."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.pores.table import ANGSTROM, Table, from_columns


def table_of(text: str) -> Table:
    """The block of particles. Each is at its coordinate less its origin."""
    import starfile

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        Path(folder, "p.star").write_text(text + "\n", "utf-8")
        try:
            blocks = starfile.read(Path(folder, "p.star"), always_dict=True)
        except Exception:  # it passes on whatever pandas raises
            raise UserError("is a damaged STAR file") from None
    for axes in (
        [f"rlnCenteredCoordinate{a}Angst" for a in "XYZ"],
        [f"rlnCoordinate{a}" for a in "XYZ"],
    ):
        if found := [b for b in blocks.values() if hasattr(b, "columns") and axes[0] in b.columns]:
            break
    if len(found) != 1 or found[0].empty:
        raise UserError("needs one block of particles, with rlnCoordinateX, Y and Z")
    particles = found[0]
    if len(short := np.flatnonzero(particles.iloc[:, -1].isna() | (particles.iloc[:, -1] == ""))):
        raise UserError(f"particle {short[0] + 1} has fewer values than there are names")
    table = from_columns(
        {n: particles[n].astype(str).tolist() for n in particles}, program="RELION"
    )
    table.axes, table.units = tuple(axes), dict.fromkeys(range(len(table.names)), "px")

    def origins(suffix: str) -> np.ndarray:
        """The origins in pixels, or with the suffix Angst in Å; 0 where there are none."""
        names = (f"rlnOrigin{axis}{suffix}" for axis in "XYZ")
        zero = np.zeros((len(particles), 1))
        return np.hstack([table.named(n) if n in table.names else zero for n in names])

    table.shift, table.shift_nm = -origins(""), -ANGSTROM * origins("Angst")
    if "rlnTomoSubtomogramRot" in table.names:  # the origin is then in the subtomogram's frame
        from scipy.spatial.transform import Rotation

        angles = table.named(*(f"rlnTomoSubtomogram{name}" for name in ("Rot", "Tilt", "Psi")))
        table.shift_nm = (
            Rotation.from_euler("ZYZ", angles, degrees=True).inv().apply(table.shift_nm)
        )
    if "Angst" in axes[0]:
        table.unit_nm, table.is_centred = ANGSTROM, True
    else:
        _find_pixel(table, [particles, *(b for b in blocks.values() if b is not particles)])
    return table


def _find_pixel(table: Table, blocks: list[Any]) -> None:
    """Set the size of the coordinates' pixel. rlnImagePixelSize is only that of binned images."""

    def size(name: str) -> float | None:
        """The one value of this column, in the first block that has it."""
        for block in (block for block in blocks if name in block):
            try:
                sizes = np.unique(np.asarray(block[name], float))
            except ValueError:
                sizes = np.zeros(1)
            if len(sizes) != 1 or not sizes[0] > 0:
                raise UserError(f"needs one {name}, above zero; save each tomogram by itself")
            return float(sizes[0])
        return None

    if stated := size("rlnTomoTiltSeriesPixelSize"):
        table.unit_nm = ANGSTROM * stated
    elif likely := size("rlnMicrographPixelSize") or size("rlnPixelSize"):
        table.usual_nm = ANGSTROM * likely
    elif (detector := size("rlnDetectorPixelSize")) and (times := size("rlnMagnification")):
        table.usual_nm = 1000 * detector / times
