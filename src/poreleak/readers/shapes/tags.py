"""Finds the elements of a mesh that have a tag or a name."""

import numpy as np

from poreleak.errors import warn
from poreleak.parameters import values
from poreleak.readers.shapes.model import Model


class Tags:
    """Those of a model's solids, or of its polygons."""

    def __init__(self, model: Model, solid: bool, file: str) -> None:
        self._numbers, self._file = np.unique(model.numbers(solid)), file
        named = ((name, np.intersect1d(x, self._numbers)) for name, x in model.named.items())
        self._named = {name: numbers for name, numbers in named if len(numbers)}
        self._arrays: dict[str, np.ndarray] = {}
        for name, array in model.arrays.items():
            if array.ndim == 1 and len(array) > self._numbers.max(initial=0):
                known = (own := array[self._numbers])[np.isfinite(own)]
                is_index = len(known) > 20 and len(np.unique(known)) == len(known)
                if len(known) and np.all(known == np.rint(known)) and not is_index:
                    self._arrays[name] = own

    def _values(self, name: str) -> list[int]:
        array = self._arrays[name]
        return [int(value) for value in np.unique(array[np.isfinite(array)])]

    @property
    def has_numbers(self) -> bool:
        return bool(self._arrays)

    @property
    def divide_it(self) -> bool:
        is_part = (len(numbers) < len(self._numbers) for numbers in self._named.values())
        return any(is_part) or any(len(np.unique(array)) > 1 for array in self._arrays.values())

    def offered(self) -> str:
        numbers = [str(value) for name in self._arrays for value in self._values(name)]
        return values.listed(dict.fromkeys([*self._named, *numbers]))

    def spelled_out(self, number: int) -> str:
        """So that it can be taken for nothing but a tag."""
        having = (name for name in self._arrays if number in self._values(name))
        return f"{next(having, '')}={number}"

    def find(self, word: str) -> np.ndarray | None:
        """By a name, by a number, or by an array's name and a number, as in region=2."""
        alike = [name for name in self._named if name.lower() == word.lower()]
        if word in self._named or len(alike) == 1:
            return self._named[word if word in self._named else alike[0]]
        if word.removeprefix("=") in self._named:
            return self._named[word.removeprefix("=")]
        array, _, number = (part.strip() for part in word.rpartition("="))
        if not number.removeprefix("-").isdecimal():
            return None
        names = [name for name in self._arrays if array in ("", name)]
        found = {name: self._numbers[self._arrays[name] == int(number)] for name in names}
        found = {name: numbers for name, numbers in found.items() if len(numbers)}
        # An array that is the same everywhere marks nothing, so it comes last.
        first, *others = sorted(found, key=lambda name: len(self._values(name)) == 1) or [""]
        if rivals := [name for name in others if not np.array_equal(found[name], found[first])]:
            warn(
                f"{self._file}: the tag {number} is taken from the array {first}; for the other "
                f"that has it, write {rivals[0]}={number}"
            )
        return found.get(first)
