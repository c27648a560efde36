"""The keys that a user gave, once they have been checked."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

Group = TypeVar("Group")
# What a table records of how it was made.
Json = str | float | None | Sequence[Any] | Mapping[str, "Json"]


class Given(Mapping[str, Any]):
    """Each value is in its standard form, and a key that was left out is absent. It never changes.

    Code that gives keys their meaning takes a `group` of them, as a small frozen type.
    """

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        self._values = dict(values or {})

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Given({self._values})"

    def __or__(self, changes: Mapping[str, Any]) -> "Given":
        return Given({**self, **changes})

    def only(self, names: Iterable[str]) -> "Given":
        return Given({key: self[key] for key in names if key in self})

    def without(self, *names: str) -> "Given":
        return self.only(key for key in self if key not in names)

    def group(self, kind: type[Group]) -> Group:
        """A dataclass whose fields are named as keys are. Its defaults stand for the rest."""
        assert dataclasses.is_dataclass(kind)
        return kind(**self.only(field.name for field in dataclasses.fields(kind)))
