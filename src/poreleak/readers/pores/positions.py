"""The positions in a file: the rows that were asked for, in nm if the unit is known."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from poreleak.errors import UserError, inform, remembered, warn
from poreleak.geometry.layouts import MOST_LISTED
from poreleak.parameters import values
from poreleak.readers import contents, selecting, spreadsheet
from poreleak.readers.pores import formats, headings, repeats
from poreleak.readers.pores.reading import PoreRevision, Reading
from poreleak.readers.pores.table import Table

MOST_BYTES = 512 * 2**20
FEWEST_IN_A_GROUP = 3  # rows, on average; with fewer, a column numbers pores and not organelles
_SIZE = re.compile(r"(pore|spot|equivalent|mean)?(radius|radii|diameter|diam|r|size)(area)?")
_GROUP = re.compile(
    r"(rln|parent|first|position|metadata)?(cells?|nucleus|nuclei|organelle|roi|reg|region|object|"
    r"sample|markerset|group|label|channel|ch|c|colou?r|frame|t|time|timepoint|image|series|tomo|"
    r"tomogram|micrograph|axis[01])(id|name|number|nr|no|index|label|00|number00)?"
)


@dataclass(frozen=True)
class Positions:
    """The pores of a file, before they are put on a wall."""

    values: np.ndarray  # a row a pore
    rows: np.ndarray
    to_nm: np.ndarray | None  # what the file's numbers were multiplied by; None if unknown
    reading: Reading
    sha256: str
    said: str  # how it was read, for the user
    groups: list[str]  # the columns that split these rows
    is_centred: bool = False  # measured from the centre of a tomogram, and not from its corner

    def in_image(self, centre_nm: np.ndarray | None) -> "Positions":
        """The positions in the frame of a shape whose image has this centre, if it has an image."""
        if not self.is_centred:
            return self
        if centre_nm is None:
            inform(
                "pores: are measured from their tomogram's centre, which a surface does not "
                "record, so the surface must have its origin there."
            )
            return self
        return replace(
            self,
            values=self.values + centre_nm,
            reading=self.reading.revised(PoreRevision.FRAMES),
            said=f"{self.said}, from the centre of the image",
            is_centred=False,
        )


def read(file: str, axes: str, reading: Reading) -> Positions:
    """The positions along these axes, of the rows that the reading chooses and merges."""
    digest = contents.digest_of(Path(file), MOST_BYTES)
    table = _opened(file, digest, axes, reading.columns)
    kept, has_twins = _kept(table, reading.where)
    columns, is_usual = _columns(table, axes, reading)
    numbers = table.numbers(columns, " ".join(axes), kept, file)
    to_nm, unit = _unit(table, columns, reading, file)
    if is_usual and table.shift is not None:
        numbers = (
            numbers + (table.shift[kept] if table.shift.ndim > 1 else table.shift)[..., : len(axes)]
        )
    if to_nm is not None:
        numbers = numbers * to_nm
        if is_usual and table.shift_nm is not None:
            numbers += table.shift_nm[kept, : len(axes)]
    groups = list(_extra_columns(table, columns, kept, file))

    names = (table.names[i].lstrip("#") or f"column {i + 1}" for i in columns)
    said = (
        f"Read {file}{f' ({table.program})' * bool(table.program)}: {', '.join(names)}, in {unit}"
    )
    said += f", where {reading.where}" if reading.where else ""
    rows = table.rows[kept]
    if reading.merge is not None or reading.merge_nm is not None:
        said += f"; {len(rows):,} points merged into"
        reach, sides = repeats.reach_of(reading, to_nm), reading.sides(to_nm)
        numbers, rows, spans_an_edge = repeats.merged(numbers, rows, reach, sides, file)
        if spans_an_edge:
            reading = reading.revised(PoreRevision.FRAMES)
    else:
        said += ";"
        repeats.check_distinct(numbers, rows)
    if len(rows) > MOST_LISTED:
        raise UserError(f"has {len(rows):,} pores, past the limit of {MOST_LISTED:,}")
    if table.has_marked_header:
        reading = reading.revised(PoreRevision.MARKED_HEADER)
    if has_twins:
        reading = reading.revised(PoreRevision.SPELLINGS)
    said += f" {values.counted(len(rows), 'pore')}"
    return Positions(
        numbers, rows, to_nm, reading, digest, said, groups, table.is_centred and is_usual
    )


@remembered
def _opened(file: str, digest: str, axes: str, columns: tuple[str, ...]) -> Table:
    """A file's table. The digest is only so that a changed file is read again."""
    return formats.table_of(contents.read_bytes(Path(file), MOST_BYTES), file, axes, columns)


def values_in(file: str, axes: str, reading: Reading, name: str) -> list[str]:
    """A column's different values, in the order that they come."""
    digest = contents.digest_of(Path(file), MOST_BYTES)
    table = _opened(file, digest, axes, reading.columns)
    index = spreadsheet.column_named(name, table.names, "split_by")
    cells = table.column(index).take(_kept(table, reading.where)[0])
    found = selecting.names_for(_spellings(cells))
    if odd := [value for value in found if not value or "," in value]:
        raise UserError(
            f"column {name} holds {odd[0]!r}; give each row a plain name", key="split_by"
        )
    return found


def _spellings(cells: pa.Array) -> list[str]:
    return [str(cell).strip() for cell in cells.unique().to_pylist()]


def _kept(table: Table, where: str | None) -> tuple[np.ndarray, bool]:
    """The rows chosen, and whether others spell the same number differently."""
    kept, has_twins = np.ones(len(table.rows), bool), False
    for name, _, wanted in (part.partition("=") for part in (where or "").split(",") if part):
        column = table.column(spreadsheet.column_named(name, table.names, "where"))
        coded = column.dictionary_encode()
        every, rows = _spellings(coded.dictionary), coded.indices.to_numpy()
        left = [every[code] for code in np.unique(rows[kept])]
        if (chosen := selecting.spelling_of(wanted, left, name)) is None:
            offered = values.listed(selecting.names_for(left))
            raise UserError(f"no row has {where}; {name} is {offered}", key="where")
        if twins := [cell for cell in selecting.equal_to(wanted, left) if cell != chosen]:
            inform(
                f"where: {name}={wanted} leaves out {values.listed(twins)}, spelled differently."
            )
        kept &= (np.array(every) == chosen)[rows]
        has_twins |= bool(twins)
    return np.flatnonzero(kept), has_twins


def _columns(table: Table, axes: str, reading: Reading) -> tuple[list[int], bool]:
    """The columns of the axes, and whether the program's conventions are about those."""
    own = [table.names.index(name) for name in table.axes[: len(axes)] if name in table.names]
    if chosen := reading.columns:
        columns = [spreadsheet.column_named(name, table.names, "columns") for name in chosen]
        if len(set(columns)) != len(axes) or len(columns) != len(axes):
            raise UserError(
                f"name {len(axes)} different ones, for {', '.join(axes)}", key="columns"
            )
        return columns, columns == own or [table.names[i] for i in columns] == list(axes)
    if table.axes and len(own) < len(axes):
        raise UserError(f"has no column for {axes[len(own)]}; positions in 2D suit a sheet")
    return own or [headings.column_for(axis, table.names) for axis in axes], True


def _unit(table: Table, columns: list[int], reading: Reading, file: str) -> tuple[Any, str]:
    """Nanometres for each axis, from the file or else from the scale; None if neither says."""
    units = [headings.unit_in(table.names[i]) or table.units.get(i, "") for i in columns]
    if unknown := [unit for unit in units if unit and not headings.is_unit(unit)]:
        raise UserError(f"has the unknown unit {unknown[0]!r} in its header; use nm or um")
    scale = reading.scale_nm
    own = [table.unit_nm or headings.NANOMETRES.get(unit) for unit in units]
    others = scale or [table.usual_nm] * 3
    sizes: list[Any] = [size or other for size, other in zip(own, others, strict=False)]
    if None in sizes:
        if any(units):
            raise UserError(
                "has an axis in pixels or with no unit; give scale, as in 40nm,40nm,125nm"
            )
        return None, "no stated unit"
    if scale and not np.allclose(np.array(sizes), scale, rtol=1e-6, atol=0):
        warn(f"{file}: the header's own unit is used in place of scale")
    named = [{1: "nm", 1e3: "µm", 0.1: "Å"}.get(size) or f"steps of {size:g} nm" for size in sizes]
    unit = (
        named[0] if len(set(sizes)) == 1 else f"steps of {' × '.join(f'{s:g}' for s in sizes)} nm"
    )
    return np.array(sizes), unit + " (assumed; scale overrides it)" * (None in own and not scale)


def _extra_columns(table: Table, used: list[int], kept: np.ndarray, file: str) -> Iterator[str]:
    """Warn of columns that may change the meaning, and yield those that split the rows."""
    for index, name in enumerate(table.names):
        word = re.sub(r"[\[(].*|[_ ](nm|um|µm|px)$|[^a-z0-9]", "", name.lower())
        if index in used or not (_SIZE.fullmatch(word) or _GROUP.fullmatch(word)):
            continue
        different = table.column(index).take(kept).unique()
        count = len(different)
        if _SIZE.fullmatch(word) and (count > 1 or not table.program):
            warn(
                f"{file}: column {name!r} may give each pore a size, and is not used: "
                "all pores have the one pore_radius"
            )
        elif _GROUP.fullmatch(word) and 2 <= count <= len(kept) / FEWEST_IN_A_GROUP:
            warn(
                f"{file}: column {name!r} splits the rows into {count:,} groups, which are taken "
                f"as one organelle; keep one with where, as in "
                f"{name}={selecting.names_for(_spellings(different))[0]}, "
                "or use split_by in a config"
            )
            yield name
