import pytest

from tests.support.radio_work import Bench


@pytest.fixture
def bench(app, monkeypatch):
    return Bench(app, monkeypatch)
