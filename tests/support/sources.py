"""Fixtures for the tests of sources: their settings, their clock and their events."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from tracker.operations.elements import fetch, sources
from tracker.store.tables.daemon import events


@pytest.fixture
def configure(home, providers):
    """Writes [[sources]] tables. Those on the network always point at the loopback server."""

    def toml(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {toml(v)}" for key, v in value.items()) + "}"
        return json.dumps(value)

    def configure(*entries):
        home.mkdir(exist_ok=True)
        tables = [e if e["kind"] == "folder" else {"base_url": providers.url} | e for e in entries]
        (home / "tracker.toml").write_text(f"sources = [{', '.join(map(toml, tables))}]")

    return configure


@pytest.fixture
def later(monkeypatch):
    """Moves the system's clock on, as the sources see it. It starts at 12:10."""
    now = [datetime(2026, 4, 28, 12, 10, tzinfo=UTC)]
    for module in (fetch, sources):
        monkeypatch.setattr(module, "real_now", lambda: now[0])

    def later(**span):
        now[0] += timedelta(**span)

    return later


@pytest.fixture
def logged(app):
    """The data of the recorded events of a kind."""

    def logged(kind):
        with app.db.read() as connection:
            query = select(events.c.data).where(events.c.kind == kind).order_by(events.c.id)
            return list(connection.scalars(query))

    return logged
