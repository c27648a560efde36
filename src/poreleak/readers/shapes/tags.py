"""Finds the elements of a mesh that have a tag or a name."""

from itertools import chain
from typing import TypeVar
from urllib.parse import unquote

import numpy as np

from poreleak.errors import warn
from poreleak.parameters import values
from poreleak.readers.shapes.model import MeshModel

MOST_ALL_DIFFERENT = 20  # a longer array with no value twice numbers its elements, and tags none
Key = TypeVar("Key")


class Tags:
    """The tags and names of a model's solids, or of its polygons.

    A tag is a whole number in one of the model's arrays or sets of groups, here called its source.
    """

    def __init__(self, model: MeshModel, solid: bool, file: str) -> None:
        self._numbers, self._file = np.unique(model.numbers(solid)), file
        self._named = self._own(model.named)
        self._arrays: dict[str, np.ndarray] = {}
        for name, array in model.arrays.items():
            covers_them = array.ndim == 1 and len(array) > self._numbers.max(initial=0)
            if covers_them and _holds_tags(own := array[self._numbers]):
                self._arrays[name] = own
        groups = {name: self._own(members) for name, members in model.groups.items()}
        self._groups = {name: members for name, members in groups.items() if members}
        self._sources = [*self._arrays, *self._groups]

    def _own(self, sets: dict[Key, np.ndarray]) -> dict[Key, np.ndarray]:
        """These sets of elements without those of the other sort, and without any left empty."""
        own = {key: np.intersect1d(numbers, self._numbers) for key, numbers in sets.items()}
        return {key: numbers for key, numbers in own.items() if len(numbers)}

    def _values(self, source: str) -> list[int]:
        if source in self._groups:
            return sorted(self._groups[source])
        array = self._arrays[source]
        return [int(value) for value in np.unique(array[np.isfinite(array)])]

    def _having(self, source: str, value: int) -> np.ndarray:
        if source in self._groups:
            return self._groups[source].get(value, self._numbers[:0])
        return self._numbers[self._arrays[source] == value]

    @property
    def has_numbers(self) -> bool:
        return bool(self._sources)

    @property
    def divide_it(self) -> bool:
        """Whether some tag or name is on only a part of the elements."""
        sets = chain(self._named.values(), *(own.values() for own in self._groups.values()))
        is_part = (len(numbers) < len(self._numbers) for numbers in sets)
        return any(is_part) or any(len(np.unique(array)) > 1 for array in self._arrays.values())

    def offered(self) -> str:
        """The names and numbers, listed for the user."""
        numbers = [str(value) for source in self._sources for value in self._values(source)]
        return values.listed(dict.fromkeys([*self._named, *numbers]))

    def spelled_out(self, number: int) -> str:
        """A tag, written so that it can be taken for nothing else."""
        having = (source for source in self._sources if number in self._values(source))
        return f"{next(having, '')}={number}"

    def find(self, word: str) -> np.ndarray | None:
        """The elements with a name, a number, or a number in one source, as in region=2."""
        alike = [name for name in self._named if name.lower() == word.lower()]
        if word in self._named or len(alike) == 1:
            return self._named[word if word in self._named else alike[0]]
        if word.removeprefix("=") in self._named:
            return self._named[word.removeprefix("=")]
        wanted, _, number = (part.strip() for part in word.rpartition("="))
        if not number.removeprefix("-").isdecimal():
            return None
        # VTK's files spell a space as %20, and so may the user.
        sources = [
            name for name in self._sources if not wanted or name in (wanted, unquote(wanted))
        ]
        found = {source: self._having(source, int(number)) for source in sources}
        found = {source: numbers for source, numbers in found.items() if len(numbers)}
        # An array that is the same everywhere marks nothing, so it comes last.
        first, *others = sorted(found, key=lambda source: len(self._values(source)) == 1) or [""]
        if rivals := [name for name in others if not np.array_equal(found[name], found[first])]:
            warn(
                f"{self._file}: the tag {number} is taken from the array {first}; for the other "
                f"that has it, write {rivals[0]}={number}"
            )
        return found.get(first)


def _holds_tags(array: np.ndarray) -> bool:
    """Whether an array is of whole numbers, where it says anything, and is no mere index."""
    known = array[np.isfinite(array)]
    is_index = len(known) > MOST_ALL_DIFFERENT and len(np.unique(known)) == len(known)
    return bool(len(known) and np.all(known == np.rint(known)) and not is_index)
