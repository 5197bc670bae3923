import pytest

from nx_kemeny._algorithms.closures import impacts


@pytest.fixture(autouse=True)
def nodes_by_updates(monkeypatch):
    """On the small graphs of these tests, the dense route would hide the updates."""
    monkeypatch.setattr(impacts, "close_densely", lambda *_: None)
