"""Strings, names and metadata in VTK's legacy files, laid out as VTK's own writer has them."""

from urllib.parse import quote

import numpy as np
import pytest

from tests.readers.shapes.reading import read
from tests.readers.shapes.test_formats import POINTS, TAGS, TETS


@pytest.mark.parametrize("form", ["ASCII", "BINARY"])
def test_tags_are_found_past_strings_and_metadata(tmp_path, form):
    def numbers(values, kind=">i4"):
        text = " ".join(map(str, np.ravel(values))).encode()
        return (text if form == "ASCII" else np.asarray(values, kind).tobytes()) + b"\n"

    def string(text):
        if form == "ASCII":
            return quote(text).encode() + b"\n"
        size, mark = (1, 0xC0) if len(text) < 64 else (2, 0x8000)
        return (mark + len(text)).to_bytes(size, "big") + text.encode()

    def strings(*texts):
        return b"".join(map(string, texts)) + b"\n"

    metadata = b"METADATA\nCOMPONENT_NAMES\n\nup\n\nINFORMATION 1\nNAME A LOCATION B\nDATA 1\n\n"
    parts = [
        f"# vtk DataFile Version 4.2\nboxes\n{form}\nDATASET UNSTRUCTURED_GRID\n".encode(),
        b"FIELD FieldData 2\nNULL_ARRAY\nnotes 1 4 string\n" + strings("", "a\nb", " " * 99, ""),
        b"POINTS 12 double\n" + numbers(POINTS, ">f8") + metadata,
        b"CELLS 12 60\n" + numbers(np.insert(TETS, 0, 4, axis=1)),
        b"CELL_TYPES 12\n" + numbers([10] * 12),
        b"CELL_DATA 12\nVECTORS flow double\n" + numbers(POINTS / 7, ">f8") + metadata,
        b"PEDIGREE_IDS part string\n" + strings(*["near"] * 6, *["far end"] * 6),
        b"SCALARS cell%20region int\nLOOKUP_TABLE default\n" + numbers(TAGS),
    ]
    (path := tmp_path / "a.vtk").write_bytes(b"".join(parts))
    labels = 1, "cell region=2", "cell%20region=2", "far end"
    assert [read(path, 1, label=label).volume for label in labels] == pytest.approx([1, 2, 2, 2])
