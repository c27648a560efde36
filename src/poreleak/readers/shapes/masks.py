"""Which voxels of a stack a label means."""

import numpy as np
from scipy import ndimage

from poreleak.errors import UserError, inform, warn
from poreleak.parameters import values

IMODS_ZERO = -128  # the signed byte that IMOD shows as 0
FEWEST_GREYS = 8  # with no more values, even a speckled stack is of labels


def corners_of(voxels: np.ndarray) -> np.ndarray:
    """The values in the corners of a stack or a slice."""
    return voxels[np.ix_(*[[0, -1]] * voxels.ndim)].ravel()


class StackLabels:
    """The different values of a stack, apart from its outside.

    The outside is 0 or NaN; or else what fills the corners, if that is negative or none is 0.
    """

    def __init__(self, voxels: np.ndarray, file: str) -> None:
        self._voxels = voxels
        found, counts = np.unique(voxels[np.isfinite(voxels) & (voxels != 0)], return_counts=True)
        corners, has_outside = corners_of(voxels), counts.sum() < voxels.size
        is_other = (
            np.all(corners == corners[0]) and corners[0] != 0 and len(found) + has_outside > 1
        )
        self._outside = corners[0] if is_other and (corners[0] < 0 or not has_outside) else 0
        if self._outside:
            tell = inform if self._outside == IMODS_ZERO else warn
            tell(f"{file}: {self._outside:g}, which fills its corners, is taken as the outside.")
            found, counts = np.unique(
                voxels[np.isfinite(voxels) & (voxels != self._outside)], return_counts=True
            )
        if not len(found):
            raise UserError("holds nothing but zeros")
        if len(found) > 1 and _is_grey(voxels, found):
            raise UserError(
                f"has {len(found):,} different values, like a grey image and not a mask; "
                "segment it first, so that each object has one label and the rest is 0"
            )
        self.found = found[np.argsort(-counts, kind="stable")].tolist()

    def offered(self) -> str:
        """The largest labels, listed for the user."""
        first = (int(value) if value == int(value) else value for value in self.found[:9])
        return values.listed(first, len(self.found))

    def _value(self, word: str) -> int | None:
        """The label that the user's word means, if the stack has it.

        Programs show a signed byte as it is, or from 0 up; IMOD adds 128.
        """
        if not word.removeprefix("-").isdecimal():
            return None
        readings = [int(word)]
        if self._voxels.dtype.kind in "iu" and self._voxels.itemsize <= 2:
            span = 256**self._voxels.itemsize
            readings += [int(word) + IMODS_ZERO] if self._outside == IMODS_ZERO else []
            readings += [int(word) - span if self._voxels.dtype.kind == "i" else int(word) + span]
        return next((value for value in readings if value in self.found), None)

    def has(self, word: str) -> bool:
        return self._value(word) is not None

    def mask(self, words: list[str], key: str = "label") -> np.ndarray:
        """The voxels with any of these labels; or, given none, with the stack's only one."""
        if not words and len(self.found) > 1:
            remedy = {
                "label": "choose one with label, or join them as in 1+2",
                "cavity": "label chooses only in mesh, so save the cavity's label as a mask of its "
                "own. If one stack has both, leave cavity out: a label's space excludes any other",
            }
            raise UserError(
                f"has several labels ({self.offered()}, the largest first); {remedy[key]}"
            )
        chosen = [self._value(word) for word in words]
        if None in chosen:
            raise UserError(
                f"there is no {words[chosen.index(None)]}; it has {self.offered()}", key=key
            )
        mask = np.zeros(self._voxels.shape, bool)
        for value in chosen or self.found:
            mask |= self._voxels == value
        if corners_of(mask).all() and not mask.all():
            raise UserError(
                "has its label in every corner, so the mask seems inverted; make the outside 0"
            )
        return mask


def piece_of(mask: np.ndarray, piece: int) -> np.ndarray:
    """One piece of a mask, 1 being the largest. Voxels are connected through their faces."""
    numbered, count = ndimage.label(mask)
    if piece > count:
        raise UserError(
            f"there is no {piece}; it has {values.counted(count, 'piece')}", key="piece"
        )
    return numbered == 1 + np.argsort(-np.bincount(numbered[mask])[1:], kind="stable")[piece - 1]


def _is_grey(voxels: np.ndarray, found: np.ndarray) -> bool:
    """Whether these values are an image's. Labels are whole numbers, and come in solid patches."""
    if not np.all(found == np.rint(found)):
        return True
    is_object = voxels[1:] != 0
    is_speckled = np.sum((voxels[1:] != voxels[:-1]) & is_object) > 0.5 * is_object.sum()
    return bool(is_speckled and len(found) > FEWEST_GREYS)
