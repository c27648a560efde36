"""The two kinds of file that hold a table of escape times: Parquet, and CSV for other programs.

Each is written and read as a stream. `tables.py` checks what comes out of either.
"""

import base64
import csv
import io
import itertools
from collections.abc import Iterable, Iterator
from typing import IO, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

ROW_GROUP = 2**19
RECORD = "poreleak"  # the name under which a file says how it was made
PARQUET_MARK = b"PAR1"  # its first four bytes
TYPES = {"escape_time": pa.float64(), "escaped": pa.bool_(), "pore": pa.int32()}
LONGEST_CSV_LINE = 2**16
Columns = dict[str, np.ndarray]


class Inconsistent(ValueError):
    """Two parts of a file that should agree do not."""


class StoredTable(Protocol):
    """A table's file, opened for reading."""

    record: bytes | None  # the JSON that says how it was made, if there is any
    names: list[str]  # of its columns
    rows: int | None  # how many it claims to hold, if that is known before they are read

    def batches(self) -> Iterator[pa.RecordBatch]: ...


def opened(file: IO[bytes]) -> StoredTable:
    """A table in either format. Its contents tell which, and never its name."""
    first_line = file.readline(LONGEST_CSV_LINE)
    file.seek(0)
    is_text = b"escape_time" in first_line and not first_line.startswith(PARQUET_MARK)
    return CsvTable(file) if is_text else ParquetTable(file)


class ParquetTable:
    """Its pages have checksums, but their headers and the footer have none."""

    def __init__(self, file: IO[bytes]) -> None:
        self._parquet = pq.ParquetFile(file, page_checksum_verification=True, pre_buffer=False)
        schema, footer = self._parquet.schema_arrow, self._parquet.metadata
        self.names: list[str] = schema.names
        self.rows: int | None = footer.num_rows
        self.record: bytes | None = (schema.metadata or {}).get(RECORD.encode())
        # The footer has the record and the names twice, so each copy can vouch for the other.
        entries = footer.metadata or {}
        if self.record != entries.get(RECORD.encode()):
            raise Inconsistent
        if encoded := entries.get(b"ARROW:schema"):
            arrows_copy = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(encoded)))
            if arrows_copy.names != self.names:
                raise Inconsistent

    def batches(self) -> Iterator[pa.RecordBatch]:
        return self._parquet.iter_batches(ROW_GROUP, use_threads=False)


class CsvTable:
    """A plain table, whose last column holds the record in its first row and is empty below."""

    def __init__(self, file: IO[bytes]) -> None:
        lines = [file.readline(LONGEST_CSV_LINE).decode("utf-8-sig") for _ in range(2)]
        file.seek(0)
        self._file = file
        self._delimiter = max(",;\t", key=lines[0].count)  # a spreadsheet may have saved it again
        self._decimal_point = "," if "," in lines[1].split(self._delimiter)[0] else "."
        try:
            header, first_row = csv.reader(lines, delimiter=self._delimiter)
        except csv.Error:
            raise Inconsistent from None
        self.names = [name for name in TYPES if name in header]
        self.rows: int | None = None
        record = dict(zip(header, first_row, strict=False)).get(RECORD)
        self.record = record.encode() if record else None

    def batches(self) -> Iterator[pa.RecordBatch]:
        import pyarrow.csv

        return pyarrow.csv.open_csv(
            self._file,
            pyarrow.csv.ReadOptions(use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=self._delimiter),
            pyarrow.csv.ConvertOptions(
                column_types=TYPES, include_columns=self.names, decimal_point=self._decimal_point
            ),
        )


def write_parquet(file: IO[bytes], empty: Columns, record: str, chunks: Iterable[Columns]) -> None:
    """Write the chunks, whose columns are those of `empty`."""
    waiting = _arrow_table(empty)
    schema = waiting.schema.with_metadata({RECORD: record})
    options = {"use_dictionary": False, "compression": "none", "write_page_checksum": True}
    with pq.ParquetWriter(file, schema, write_statistics=False, **options) as writer:
        # Row groups of a fixed size make the file the same however the work was divided.
        for chunk in chunks:
            waiting = pa.concat_tables([waiting, _arrow_table(chunk)])
            while len(waiting) >= ROW_GROUP:
                writer.write_table(waiting.slice(0, ROW_GROUP).combine_chunks())
                waiting = waiting.slice(ROW_GROUP)
        if len(waiting):
            writer.write_table(waiting.combine_chunks())


def write_csv(file: IO[bytes], empty: Columns, record: str, chunks: Iterable[Columns]) -> None:
    """Write the chunks, whose columns are those of `empty`, with every digit of each time."""
    records = itertools.chain([record], itertools.repeat(""))
    text = io.TextIOWrapper(file, "utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*empty, RECORD])
    for chunk in chunks:
        writer.writerows(zip(*(cells.tolist() for cells in chunk.values()), records, strict=False))
    text.detach()  # which flushes it, and leaves the file to its owner


def _arrow_table(columns: Columns) -> pa.Table:
    """Wrap the columns' buffers. pa.array would import pandas, which outlasts a short job."""

    def array(values: np.ndarray) -> pa.Array:
        data = np.packbits(values, bitorder="little") if values.dtype == bool else values
        kind = pa.from_numpy_dtype(values.dtype)
        return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(data)])

    return pa.Table.from_arrays([array(values) for values in columns.values()], list(columns))
