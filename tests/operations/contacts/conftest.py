import pytest

from tests.support.log import Log


@pytest.fixture
def log(app, team, cli, monkeypatch):
    return Log(app, cli, monkeypatch)
