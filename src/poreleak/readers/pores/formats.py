"""Opens a file of pores, by what it holds. Each format that is no plain table has a function."""

import io
import re
from pathlib import Path

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents, markup, spreadsheet
from poreleak.readers.pores import delimited, headings, relion
from poreleak.readers.pores.table import ANGSTROM, Table, from_columns
from poreleak.readers.spreadsheet import Sheet

_START, _STAR_HEADER = 65536, 8192  # how much of a file is looked at to tell its format
_DYNAMO = {1: "tag", 4: "dx", 5: "dy", 6: "dz", 20: "tomo", 21: "reg", 24: "x", 25: "y", 26: "z"}


def table_of(data: bytes, file: str, axes: str, columns: tuple[str, ...]) -> Table:
    """The table in a file of any format. `columns` are those that the user chose, if any."""
    if data.startswith(b"\x93NUMPY"):
        return _numpy(data, axes)
    start = contents.decode(data[:_START]).lstrip()
    if start.startswith("<"):
        return _chimera(contents.decode(data).strip())
    if re.search(r"(?m)^data_.*\n(.*\n)*?\s*_rln", start[:_STAR_HEADER]):
        return relion.table_of(contents.decode(data))
    sheet = delimited.only_sheet(spreadsheet.sheets_of(data), columns)
    if match := re.match(r"#\s*(<localizations.*)", start):
        return _rapidstorm(match[1], sheet[1:], file)
    suffix = Path(file).suffix.lower()
    table = _chemical(sheet, suffix) or _by_position(sheet, suffix, file)
    return table or delimited.table_of(sheet, axes, columns, file)


def _numpy(data: bytes, axes: str) -> Table:
    """A .npy file: named fields, a row for each pore, or the coordinates of just one."""
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception:  # its header is parsed as Python, and can fail in many ways
        raise UserError("is damaged, or holds Python objects, which are never loaded") from None
    if array.dtype.names and array.ndim == 1:
        kinds = {name: array[name] for name in array.dtype.names}
        plain = {
            n: a.astype(float) for n, a in kinds.items() if a.ndim == 1 and a.dtype.kind in "fiu"
        }
        if plain:
            return from_columns(plain, program="NumPy")
    if array.shape == (len(axes),):
        array = array[None]
    # One that is wider than it is long is likely to have a row for each axis.
    has_rows = array.ndim == 2 and 2 <= array.shape[1] <= max(len(array), len(axes))
    if array.dtype.kind not in "fiu" or not has_rows or not len(array):
        raise UserError(f"holds {array.dtype} of shape {array.shape}; it needs a row for each pore")
    count = array.shape[1]
    names = "xyz"[:count] if count <= 3 else [f"column {i + 1}" for i in range(count)]
    return from_columns(dict(zip(names, array.T.astype(float), strict=True)), program="NumPy")


def _chimera(text: str) -> Table:
    """The markers of a Chimera file. Their radii are only for drawing."""
    sets = enumerate(markup.parsed(text).iter("marker_set"), 1)
    markers = [(str(number), marker) for number, group in sets for marker in group.iter("marker")]
    if not markers:
        raise UserError("is XML, but holds no Chimera markers; export the positions as a table")
    columns: dict[str, object] = {
        n: [marker.get(n, "") for _, marker in markers] for n in ("id", *"xyz")
    }
    columns["marker_set"] = [number for number, _ in markers]
    return from_columns(columns, program="Chimera", usual_nm=ANGSTROM)


def _rapidstorm(header: str, data: Sheet, file: str) -> Table:
    """A rapidSTORM table, whose first line names its columns and their units in XML."""
    fields = list(markup.parsed(header).iter("field"))
    if not fields:
        raise UserError("has a rapidSTORM header that names no field")
    table = delimited.with_names(
        delimited.body(data, file), [field.get("identifier", "?") for field in fields], 1
    )
    table.program, table.axes = "rapidSTORM", ("Position-0-0", "Position-1-0", "Position-2-0")
    table.units = {i: headings.as_unit(field.get("unit", "")) for i, field in enumerate(fields)}
    return table


def _chemical(sheet: Sheet, suffix: str) -> Table | None:
    """An .xyz file of chemistry: a count, a comment, then an element and x, y, z in each row."""
    rows = sheet.head(1)
    if suffix != ".xyz" or sheet.filled[0] != 1 or not rows[0].cells[0].isdecimal():
        return None
    count = int(rows[0].cells[0])
    frame, place = np.divmod(sheet.numbers - rows[0].number, count + 2)
    atoms = sheet[place >= 2]
    if not count or len(atoms) != count * (frame[-1] + 1):
        raise UserError(f"announces {count:,} points in its first row, but has {len(atoms):,}")
    width = int(atoms.filled[0])
    names = ["x", "y", "z"] if width == 3 else ["element", "x", "y", "z", *[""] * (width - 4)]
    table = delimited.with_names(atoms, names)
    columns: dict[str, object] = {name: table.column(i) for i, name in enumerate(names) if name}
    columns["frame"] = frame[place >= 2] + 1
    table = from_columns(columns, program="XYZ", usual_nm=ANGSTROM if width > 3 else None)
    table.rows = atoms.numbers
    return table


def _by_position(sheet: Sheet, suffix: str, file: str) -> Table | None:
    """A table with no header, if its columns show that Dynamo, IMOD or a scanner wrote it."""
    first, width = sheet.head(1)[0], int(sheet.filled[0])
    if not delimited.is_data(first) or sheet.separator not in " \t":
        return None
    if width >= max(_DYNAMO) and (suffix == ".tbl" or {*first.cells[1:3]} <= {"0", "1"}):
        table = _in_pixels(sheet, [_DYNAMO.get(i + 1, "") for i in range(width)], "Dynamo", file)
        table.shift = table.named("dx", "dy", "dz")
        return table
    if suffix == ".xyz" and width >= 6:  # a point cloud, with normals or colours
        return delimited.with_names(delimited.body(sheet, file), [*"xyz", *[""] * (width - 3)])
    if width == 5 and all(spreadsheet.matches(sheet.column(i), r"\d{1,7}").all() for i in (0, 1)):
        table = _in_pixels(sheet, ["object", "contour", *"xyz"], "IMOD", file)
        objects, contours = table.named("object", "contour").T
        is_in_order = np.all(np.diff(objects * 1e7 + contours) >= 0)
        if is_in_order and contours[0] <= 1 and 2 * len(np.unique(objects)) <= len(objects):
            return table
    return None


def _in_pixels(sheet: Sheet, names: list[str], program: str, file: str) -> Table:
    """These rows under a program's names for them, all in pixels."""
    table = delimited.with_names(delimited.body(sheet, file), names)
    table.program, table.units = program, dict.fromkeys(range(len(names)), "px")
    return table
