import pytest

from poreleak.errors import collecting
from poreleak.readers.traces import reading
from poreleak.readers.traces.trace import TraceKeys
from tests.readers.traces import exports


@pytest.fixture
def read(tmp_path):
    """Gives what was read, and what was said."""

    def reader(content, how=reading.read, **keys):
        if isinstance(content, str):
            (tmp_path / "d").write_text(content)
        elif isinstance(content, list):
            exports.saved(tmp_path / "d", content)
        with collecting() as said:
            found = how(str(tmp_path / "d"), TraceKeys(**keys))
        return found, "\n".join(f"{kind}: {text}" for kind, text in said)

    return reader
