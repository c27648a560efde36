"""Knows the figures that we saved from a user's own, without importing matplotlib."""

from pathlib import Path

from poreleak.support.guard import first_bytes

KINDS = ("png", "pdf")  # a figure whose name we choose is saved as both
SIGNATURE = "poreleak, with Matplotlib"
LARGEST_PDF = 2**26


def is_ours(path: Path) -> bool:
    """Whether we saved this PNG or PDF.

    A pair with no signature is ours too if Matplotlib made both, and the PDF has no date. We
    leave the date out, which Matplotlib never does unasked.
    """
    contents = first_bytes(path, LARGEST_PDF) if path.suffix == ".pdf" else first_bytes(path)
    if SIGNATURE.encode() in contents:
        return True
    pdf = first_bytes(path.with_suffix(".pdf"), LARGEST_PDF)
    is_unsigned_pair = b"/Creator (Matplotlib" in pdf and b"/CreationDate" not in pdf
    return is_unsigned_pair and b"Matplotlib" in contents
