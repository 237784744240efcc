"""Runs the sources that are due, and stores what they bring."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.operations.catalogue.transmitters import store_document
from tracker.operations.elements.ingest import read_orbits, store_readings
from tracker.operations.elements.sources import (
    LISTING,
    Books,
    Entry,
    configured_sources,
    real_now,
)
from tracker.sources.feeds import NotUpdatedError, Provider, Query
from tracker.sources.rate_limit import LONG_AGO, Attempt, Turns, failed, succeeded
from tracker.store.engine.database import DatabaseError
from tracker.store.events import record_event
from tracker.store.sources import QueryState, forget_queries, query_states, set_query_state

log = logging.getLogger(__name__)

_RESULTS = ("failed", "updated", "unchanged")


def fetch_due(
    app: App, names: Sequence[str] = (), by_hand: bool = False, early: bool = False
) -> list[dict[str, Any]]:
    """Each source's row, with its `result` and counts. Only bad settings or storage raise.

    `by_hand` repeats at once what never reached its provider. `early` ignores the intervals in the
    settings. Neither bends a provider's rules.
    """
    entries = configured_sources(app)
    known = [entry.feed.name for entry in entries]
    if unknown := [name for name in names if name not in known]:
        raise TrackerError(f"no source is named {unknown[0]!r} (sources: {', '.join(known)})")
    entries = [entry for entry in entries if not names or entry.feed.name in names]
    with closing(Books(app)) as books:
        round_ = _Round(app, books, by_hand, early)
        round_.run(entries)
        return [round_.row(entry) for entry in entries]


class _Round:
    def __init__(self, app: App, books: Books, by_hand: bool, early: bool) -> None:
        self._app, self._books, self._by_hand, self._early = app, books, by_hand, early
        self._counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._told: set[tuple[str, str]] = set()

    def run(self, entries: Sequence[Entry]) -> None:
        listed = [(entry, self._list(entry)) for entry in entries]
        due = []
        for entry, queries in listed:
            if provider := entry.feed.provider:
                turns = self._books.turns(provider)
                due += [
                    (last.tried_at if (last := turns.last(key)) else LONG_AGO, entry, key, query)
                    for key, query in queries.items()
                    if self._is_due(entry, turns, key)
                ]
            else:
                self._read_changed(entry, queries)
        # Longest wait first, so that no query starves where a provider takes one at a time.
        for _, entry, key, query in sorted(due, key=lambda item: item[0]):
            assert entry.feed.provider
            self._download(entry, entry.feed.provider, key, query)
        for entry, queries in listed:
            if entry.feed.provider:
                self._catch_up(entry, queries)

    def row(self, entry: Entry) -> dict[str, Any]:
        counts, row = self._counts[entry.feed.name], self._books.row(entry)
        idle = "not due" if entry.feed.provider else "unchanged"
        result = next((result for result in _RESULTS if counts[result]), idle)
        tally = {"added": counts["added"], "rejected": counts["rejected"]}
        return {"name": row["name"], "kind": row["kind"], "result": result} | tally | row

    def _list(self, entry: Entry) -> dict[str, Query]:
        states = self._books.states(entry)
        try:
            queries = entry.queries()
        except Exception as error:
            message = entry.explain(error)
            self._counts[entry.feed.name]["failed"] += 1
            if message != states.get(LISTING, QueryState()).error:
                self._fail(entry, message, LISTING)
            return {}
        # The newest stays, as it holds the time of the last success.
        newest = max(states, key=lambda key: states[key].succeeded_at or LONG_AGO, default=LISTING)
        if gone := states.keys() - queries.keys() - ({newest} - {LISTING}):
            with self._app.db.write(quiet=True) as connection:
                forget_queries(connection, entry.feed.name, gone)
        return queries

    def _is_due(self, entry: Entry, turns: Turns, key: str) -> bool:
        interval = timedelta(0) if self._early else entry.feed.interval
        return turns.next_try(key, interval, self._by_hand) <= real_now()

    def _read_changed(self, entry: Entry, queries: dict[str, Query]) -> None:
        states = self._books.states(entry)
        for key, query in queries.items():
            if key not in states or states[key].version != query.version:
                try:
                    self._store(entry, key, query.fetch({}).document, query.version, real_now())
                except NotUpdatedError:
                    continue
                except DatabaseError:
                    raise
                except Exception as error:
                    self._fail(entry, entry.explain(error), key, query.version)

    def _download(self, entry: Entry, provider: Provider, key: str, query: Query) -> None:
        ledger, before = self._books.ledger, None

        def decide(attempts: list[Attempt]) -> Attempt | None:
            nonlocal before
            turns = Turns(provider, attempts, real_now())
            before = turns.last(key)
            return turns.start(key) if self._is_due(entry, turns, key) else None

        if not (attempt := ledger.claim(provider.name, decide)):
            return
        receipt, reply = ledger.receipts().get(key), None
        try:
            reply = query.fetch(receipt.memo if receipt else {})
            attempt = replace(attempt, size_bytes=len(reply.document.text))
            ledger.settle(succeeded(attempt, provider), reply)
            self._store(entry, key, reply.document, attempt.tried_at.isoformat(), attempt.tried_at)
        except DatabaseError:
            raise
        except Exception as error:
            attempt = failed(attempt, provider, error, message := entry.explain(error))
            if reply:
                ledger.discard(key)
            ledger.settle(attempt)
            if attempt.outcome == "unchanged":
                self._confirm(entry, key, attempt.tried_at)
            elif attempt.outcome == "unsent" and before and before.message == message:
                self._counts[entry.feed.name]["failed"] += 1  # An outage is told of once.
            else:
                self._fail(entry, message)

    def _catch_up(self, entry: Entry, queries: dict[str, Query]) -> None:
        """Stores kept replies that it lacks: after a crash or a restore, or as a query's twin."""
        ledger = self._books.ledger
        states, receipts = self._books.states(entry), ledger.receipts()
        for key in (key for key in queries if key in receipts):
            time, state = receipts[key].received_at, states.get(key, QueryState())
            if time.isoformat() > state.version and (document := ledger.document(key)):
                try:
                    self._store(entry, key, document, time.isoformat(), time)
                except DatabaseError:
                    raise
                except Exception as error:
                    ledger.discard(key)
                    self._fail(entry, entry.explain(error), key, time.isoformat())

    def _store(
        self, entry: Entry, key: str, document: Document, version: str, time: datetime
    ) -> None:
        app, feed, rejected = self._app, entry.feed, 0
        transmitters = feed.content == "transmitters"
        readings = [] if transmitters else [(feed.name, read_orbits(app, document, entry.explain))]
        with app.db.write() as connection:
            if transmitters:
                counts = store_document(app, connection, document)
                added, rejected = counts["added"] + counts["updated"], counts["rejected"]
            else:
                stored = store_readings(app, connection, readings, feed.group)
                added, rejected = stored.added, stored.rejected
            set_query_state(connection, feed.name, key, QueryState(version, time))
        log.info("source %s: %d new", feed.name, added)
        self._counts[feed.name].update(added=added, rejected=rejected, updated=added, unchanged=1)

    def _confirm(self, entry: Entry, key: str, time: datetime) -> None:
        self._counts[entry.feed.name]["unchanged"] += 1
        with self._app.db.write(quiet=True) as connection:
            if (state := _state(connection, entry, key)).succeeded_at:
                set_query_state(connection, entry.feed.name, key, replace(state, succeeded_at=time))

    def _fail(self, entry: Entry, message: str, key: str | None = None, version: str = "") -> None:
        """With a `key`, the failure is kept as that query's state. The ledger keeps the others."""
        name = entry.feed.name
        self._counts[name]["failed"] += 1
        is_news = (name, message) not in self._told
        self._told.add((name, message))
        if is_news and not self._by_hand:
            log.warning("source %s failed: %s", name, message)
        with self._app.db.write() as connection:
            if key is not None:
                state = replace(_state(connection, entry, key), version=version, error=message)
                set_query_state(connection, name, key, state)
            if is_news:
                data = {"source": name, "kind": entry.kind, "error": message}
                record_event(connection, "source.failed", self._app.clock.now(), data)


def _state(connection: Connection, entry: Entry, key: str) -> QueryState:
    return query_states(connection, entry.feed.name).get(key, QueryState())
