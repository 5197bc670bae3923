import pytest

import nx_kemeny as nxk


@pytest.fixture
def read(tmp_path):
    """`read_graph` of some text or bytes."""

    def read(contents, **options):
        path = tmp_path / "input"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return nxk.read_graph(path, **options)

    return read
