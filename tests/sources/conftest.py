import pytest

import nx_kemeny as nxk


@pytest.fixture
def study(tmp_path):
    """`read_study` of some text or bytes."""

    def study(contents, **options):
        path = tmp_path / "in"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return nxk.read_study(path, **options)

    return study
