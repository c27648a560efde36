"""A stack of labels from any format, and what its header says of a voxel's size."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.readers.pores.headings import NANOMETRES, as_unit
from poreleak.readers.shapes.revision import Revision

LARGEST_VOXEL_NM = 1e5  # no microscope's is larger; a printer's or a medical scanner's is
MOST_SKEW = 0.02  # the cosine between two axes, or about a degree from square

_SI_POWERS = {"Y": 24, "Z": 21, "E": 18, "P": 15, "T": 12, "G": 9, "M": 6, "k": 3, "h": 2, "da": 1}
_SI_POWERS |= {"": 0, "d": -1, "c": -2, "m": -3, "µ": -6, "n": -9, "p": -12, "f": -15, "a": -18}
_SI_POWERS |= {"z": -21, "y": -24}
_INCHES = {"thou": 1e-3, "li": 1 / 12, "pt": 1 / 72, "in": 1, "ft": 12, "yd": 36, "mi": 63360}
_INCH_NM = 2.54e7
# OME's list of lengths. Case matters: Mm is not mm.
_SYMBOLS_NM = {f"{prefix}m": 10.0 ** (power + 9) for prefix, power in _SI_POWERS.items()}
_SYMBOLS_NM |= {symbol: inches * _INCH_NM for symbol, inches in _INCHES.items()}
_SYMBOLS_NM |= {"ua": 1.495978707e20, "ly": 9.4607304725808e24, "pc": 3.0856775814914e25}
_WORDS_NM = NANOMETRES | {"cm": 1e7, "centimeter": 1e7, "millimeter": 1e6, "millimetre": 1e6}
_WORDS_NM |= {"metre": 1e9, "inch": _INCH_NM, "ångström": 0.1}


class Voxel(NamedTuple):
    """What a header says of a voxel's sides, along x, y and z."""

    sides_nm: tuple[float, ...] | None = None
    why_unknown: str = ""
    spacing: tuple[float, ...] = (1.0, 1.0, 1.0)  # in a unit that the file does not name
    doubt: str = ""  # a warning, for when these sides are the ones used
    revision: Revision = Revision.NONE  # likewise


class Stack(NamedTuple):
    """The labels of a file, by x, y and z."""

    voxels: np.ndarray
    voxel: Voxel
    revision: Revision = Revision.NONE


def unit_in_nm(unit: str) -> float | None:
    """The length of a unit as headers spell it, or None if it is no length."""
    return _SYMBOLS_NM.get(unit.strip()) or _WORDS_NM.get(as_unit(unit))


def voxel_of_spacing(spacing: Sequence[float], units: Sequence[str]) -> Voxel:
    """The voxel of a format from medical imaging, whose writers say mm whatever they are given."""
    steps = tuple(float(f"{abs(step):.7g}") for step in spacing)  # often single precision
    if not all(0 < step < np.inf for step in steps):
        return Voxel(why_unknown="its header has no spacing")
    factors = [factor for unit in units if (factor := unit_in_nm(unit))]
    if len(factors) != len(steps):
        listed = " × ".join(f"{step:g}" for step in steps)
        return Voxel(why_unknown=f"its spacing of {listed} has no unit", spacing=steps)
    sides = tuple(step * factor for step, factor in zip(steps, factors, strict=True))
    if max(sides) >= LARGEST_VOXEL_NM:
        why = f"{max(sides) / 1e6:.3g} mm is too large for a microscope, so its unit is a default"
        return Voxel(why_unknown=why, spacing=steps)
    if "mm" in units and max(sides) >= NANOMETRES["um"]:
        doubt = "is in mm, which some programs write whatever the true unit"
        return Voxel(sides, doubt=doubt)
    return Voxel(sides)


def one_volume(voxels: np.ndarray) -> np.ndarray:
    """An array whose first three axes are space, without the others if they hold one value."""
    if (count := int(np.prod(voxels.shape[3:]))) > 1:
        raise UserError(f"holds {count} volumes or layers; save the one that holds the labels")
    if voxels.dtype.kind not in "biuf":
        raise UserError("holds colours or complex numbers; it needs one label in each voxel")
    return voxels.reshape(voxels.shape[:3])


def warn_if_skewed(cosines: np.ndarray, file: str) -> None:
    """Warn if the header's axes, with these cosines between them, are not at right angles."""
    if (skew := float(np.abs(cosines).max())) > MOST_SKEW:
        warn(
            f"{file}: its axes are {np.degrees(np.arcsin(min(skew, 1))):.0f}° from square, and are "
            "taken as square, which distorts the shape; resample it on a rectangular grid"
        )


def lengths_of_axes(steps: np.ndarray, file: str) -> np.ndarray:
    """A voxel's sides, from a row for the step along each of its axes."""
    lengths = np.linalg.norm(steps, axis=1)
    if lengths.all():
        directions = steps / lengths[:, None]
        warn_if_skewed(np.triu(directions @ directions.T, 1), file)
    return lengths
