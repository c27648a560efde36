"""Regions as people write them. The text is parsed, and never evaluated."""

import re
from typing import NamedTuple

from poreleak.errors import UserError
from poreleak.parameters import units, values
from poreleak.parameters.given import Json

FORMS = "z < 0.2um, within 200nm of 1,0,0, label 2, or the name of some faces"
MOST_PARTS = 200


# A length is Nanometres if it has a unit, and else a plain float in the file's unit.
class HalfSpace(NamedTuple):
    """All on one side of a level, as in z < 0.2um."""

    axis: int
    is_above: bool
    level: float


class Ball(NamedTuple):
    """All within a distance of a point."""

    radius: float
    centre: tuple[float, ...]


class Place(NamedTuple):
    """One point, or the centre."""

    point: tuple[float, ...] | None  # None for the centre


class Label(NamedTuple):
    """The voxels or cells with these labels."""

    words: list[str]


class Name(NamedTuple):
    """The faces or nodes that have this name in the file."""

    name: str


Part = HalfSpace | Ball | Place | Label | Name


def sides_of(text: str) -> list[str]:
    return re.split(r"(?i)\s+or\s+", text)


def suffix_for(texts: dict[str, str], record: dict[str, Json]) -> str:
    """For a point's name: the start of each region's text, and a digest of all that they mean."""
    words = (
        f"_{key.replace('_', '-')}-{values.slug(text.replace('<', 'lt').replace('>', 'gt'))[:16]}"
        for key, text in texts.items()
    )
    return f"{''.join(words).rstrip('-')}-{values.digest(str(record), 6)}" if texts else ""


def without_a_volume(text: str) -> UserError:
    """The error for a bleached region that is only some faces, or some nodes."""
    return UserError(
        f"needs a volume, and {text} has none; write a ball or a half space, as in "
        "within 200nm of 1,0,0 or z < 0.2um",
        key="bleach",
    )


def parsed(key: str, text: str) -> list[list[Part]]:
    """For each side of an `or`, the parts that `and` joins."""
    if re.search(r"(?i)^(and|or|not)\b\s|\s(and|or)$|\s(and|or)\s+(and|or|not)\s", text):
        raise UserError(f"cannot read {text!r}; join whole regions with and, or with or", key=key)
    sides = [
        [part for words in re.split(r"(?i)\s+and\s+", side) for part in _parts(key, words)]
        for side in sides_of(text)
    ]
    if sum(map(len, sides)) > MOST_PARTS:
        raise UserError(f"has more than {MOST_PARTS} parts", key=key)
    for side in sides:
        if any(isinstance(part, Place) for part in side) and (key != "start" or len(side) > 1):
            raise UserError(
                "a point has no size, so only a start can be one, and by itself; "
                "write a ball, as in within 200nm of 1,0,0",
                key=key,
            )
    return sides


def _parts(key: str, text: str) -> list[Part]:
    if match := re.fullmatch(r"(?i)within\s+(.+?)\s+of\s+(.+)", text):
        if (radius := _length(key, match[1])) <= 0:
            raise UserError(f"a ball needs a radius above zero, got {match[1]}", key=key)
        return [Ball(radius, _point(key, match[2]))]
    if match := re.fullmatch(r"(?i)label[\s=]+(.+)", text):
        return [Label([word.strip() for word in match[1].split("+")])]
    if text.lower() in ("centre", "center"):
        return [Place(None)]
    if re.search("[<>≤≥]", text):
        return list(_half_spaces(key, text))
    if "," in text:
        return [Place(_point(key, text))]
    return [Name(text)]


def _half_spaces(key: str, text: str) -> list[HalfSpace]:
    """One for each sign, so that 1 < z < 2 is two."""
    words, found = re.split(r"\s*([<>≤≥])=?\s*", text), []
    for left, sign, right in zip(words[::2], words[1::2], words[2::2], strict=False):
        is_above = sign in ">≥"
        if right.lower() in tuple("xyz"):
            left, right, is_above = right, left, not is_above
        if left.lower() not in tuple("xyz"):
            raise UserError(f"cannot read {text!r}; write it as one of: {FORMS}", key=key)
        found.append(HalfSpace("xyz".index(left.lower()), is_above, _length(key, right)))
    return found


def _length(key: str, text: str) -> float:
    if units.has_unit(text):
        return units.Nanometres(units.quantity(key, text, units.LENGTH, "0.2um"))
    return values.number(key, text, -1e30, 1e30)


def _point(key: str, text: str) -> tuple[float, ...]:
    if len(words := text.strip("()[] ").split(",")) != 3:
        raise UserError(f"a point needs x, y and z, as in 0,0,1.5; got {text!r}", key=key)
    point = tuple(_length(key, word) for word in words)
    if len({type(length) for length in point if length}) > 1:
        raise UserError(f"give a unit to each of {text}, or to none", key=key)
    return point
