"""Which column is which coordinate, and in what unit, by its heading."""

import re

from poreleak.errors import UserError

NANOMETRES = {
    **dict.fromkeys(("nm", "nanometer", "nanometre"), 1.0),
    **dict.fromkeys(("um", "µm", "μm", "micron", "micrometer", "micrometre"), 1e3),
    **{"å": 0.1, "a": 0.1, "angstrom": 0.1, "pm": 1e-3, "mm": 1e6, "m": 1e9, "meter": 1e9},
}
PIXELS = ("px", "pix", "pixel", "vox", "voxel")
_WORD = r"(?:position|pos|centroid|centre|center|coordinate|coord|location)"
_UNITS = "|".join(unit for unit in (*NANOMETRES, *PIXELS) if unit != "a")
_UNIT = (
    rf"(?:[\s_]*[\[(]\s*(?P<bracketed>[^\])]*?)\s*[\])]|(?:\s+in\s+|[\s_/,]+)(?P<bare>{_UNITS})s?)"
)
_HEADING = re.compile(rf"[#\s]*(?:{_WORD}[\s_.-]*)?(?P<axis>[xyz])(?:[\s_.-]*{_WORD})?{_UNIT}?")


def _plain(cell: str) -> str:
    return " ".join(cell.lower().split())


def axes_in(names: list[str]) -> dict[str, list[int]]:
    """For x, y and z, the columns that are headed so."""
    found: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        if match := _HEADING.fullmatch(_plain(name)):
            found.setdefault(match["axis"], []).append(index)
    return found


def unit_in(heading: str) -> str:
    """The unit at the end of a heading, or nothing."""
    match = re.search(f"{_UNIT}$", _plain(heading))
    return as_unit((match["bracketed"] or match["bare"] or "") if match else "")


def as_unit(cell: str) -> str:
    """A unit in lower case, without brackets or a plural's s."""
    text = _plain(cell).strip("[]()")
    return text[:-1] if text.endswith("s") and len(text) > 4 else text


def is_unit(unit: str) -> bool:
    return unit in NANOMETRES or unit in PIXELS


def column_for(axis: str, names: list[str]) -> int:
    """The one column that is headed as this axis."""
    found = axes_in(names).get(axis, [])
    if len(lengths := [i for i in found if unit_in(names[i]) in NANOMETRES]) == 1:
        return lengths[0]  # "X (nm)" beside "X (pix)"
    if len(found) != 1:
        count = "no column" if not found else f"{len(found)} columns"
        flat = "; positions in 2D suit a sheet" if axis == "z" and not found else ""
        raise UserError(f"has {count} for {axis} in its header; choose with columns{flat}")
    return found[0]
