import pytest

import nx_kemeny as nxk
from nx_kemeny._chain import small


@pytest.fixture
def as_file(tmp_path):
    """The path of a file that holds some text or bytes."""

    def as_file(contents):
        path = tmp_path / "input"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    return as_file


@pytest.fixture
def read(as_file):
    return lambda contents, **options: nxk.read_graph(as_file(contents), **options)


@pytest.fixture
def count_calls(monkeypatch):
    """Spy on a method: returns a list that gains an entry with each call."""

    def count_calls(owner, name):
        calls, method = [], getattr(owner, name)

        def spy(*arguments, **keywords):
            calls.append(None)
            return method(*arguments, **keywords)

        monkeypatch.setattr(owner, name, spy)
        return calls

    return count_calls


@pytest.fixture(params=["short way", "usual way"])
def either_way(request, monkeypatch):
    """Small graphs have a path of their own, which would hide the usual one."""
    if request.param == "usual way":
        monkeypatch.setattr(small, "SMALL", 0)
