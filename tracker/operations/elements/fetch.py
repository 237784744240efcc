"""Runs the sources that are due, and stores what they bring."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.clock import real_now
from tracker.errors import DatabaseError, RequestError
from tracker.feedback import warn
from tracker.files.document import Document
from tracker.operations.catalogue.network_stations import refresh_stations
from tracker.operations.catalogue.transmitter_import import store_published
from tracker.operations.elements.ingest import prepare_first, store_readings
from tracker.operations.elements.sources import (
    LISTING,
    ConfiguredSource,
    SourceProgress,
    SourceStatus,
    configured_sources,
    describe_set_aside,
)
from tracker.operations.orbit_files import read_orbits
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import Names
from tracker.records import INLINE
from tracker.sources.feeds import NotUpdatedError, Provider, Query
from tracker.sources.rate_limit import LONG_AGO, Attempt, RateLimit, failed, succeeded
from tracker.store.engine.locks import bulk_write
from tracker.store.events import record_event
from tracker.store.sources import QueryState, forget_queries, query_states, set_query_state

log = logging.getLogger(__name__)

_RESULTS = ("failed", "updated", "unchanged")


class FetchRequest(Request):
    """Some of the configured sources."""

    source: Annotated[Names, About("Only this source. Default: all of them.", "SOURCE")] = ()
    early: Annotated[bool, About("Ignore interval_hours, but not a provider's rules.")] = False
    retry: Annotated[bool, About("Ask again for the numbers that were set aside.")] = False


@dataclass(frozen=True)
class FetchRow:
    """What came of running a source. `result` is updated, unchanged, not due or failed."""

    name: str
    kind: str
    result: str
    added: int
    rejected: int
    progress: Annotated[SourceProgress, INLINE]


@use_case
def fetch(app: App, request: FetchRequest, now: datetime) -> list[FetchRow]:
    """Get new elements from the sources that are due. One that fails has its `error` in its row.

    It is safe to call at any time: no provider is asked more often than it allows.
    """
    if not app.settings.core.sources:
        if app.settings_path.exists():
            warn(f"no source is set up: add a [[sources]] table to {app.settings_path}")
        else:
            warn("no source is set up: run tracker init")
    rows = fetch_due(app, request.source, by_hand=True, early=request.early, retry=request.retry)
    for row in rows:
        if row.progress.error and row.result != "failed":
            warn(f"{row.name} failed earlier: {row.progress.error}")
    return rows


def fetch_due(
    app: App,
    names: Sequence[str] = (),
    by_hand: bool = False,
    early: bool = False,
    retry: bool = False,
) -> list[FetchRow]:
    """Run the sources that are due, and say what came of each. Only bad settings or storage raise.

    `by_hand` repeats at once what never reached its provider. `early` ignores the intervals in the
    settings. `retry` puts what was set aside back in use. None of them bends a provider's rules.
    """
    sources = configured_sources(app)
    known = [source.feed.name for source in sources]
    if unknown := [name for name in names if name not in known]:
        reason = f"no source is named {unknown[0]!r} (sources: {', '.join(known)})"
        raise RequestError("source", reason)
    sources = [source for source in sources if not names or source.feed.name in names]
    with closing(SourceStatus(app)) as status:
        round_ = _Round(app, status, by_hand, early)
        round_.run(sources, retry)
        return [round_.row(source) for source in sources]


class _Round:
    def __init__(self, app: App, status: SourceStatus, by_hand: bool, early: bool) -> None:
        self._app, self._status, self._by_hand, self._early = app, status, by_hand, early
        self._counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._told: set[tuple[str, str]] = set()

    def run(self, sources: Sequence[ConfiguredSource], retry: bool) -> None:
        listed = [(source, self._list(source)) for source in sources]
        due = []
        for source, queries in listed:
            if provider := source.feed.provider:
                if retry:
                    for key in queries:
                        self._release(provider, key)
                rate_limit = self._status.rate_limit(provider)
                due += [
                    (
                        last.tried_at if (last := rate_limit.last(key)) else LONG_AGO,
                        source,
                        key,
                        query,
                    )
                    for key, query in queries.items()
                    if self._is_due(source, rate_limit, key)
                ]
            else:
                self._read_changed(source, queries)
        # Longest wait first, so that no query starves where a provider takes one at a time.
        for _, source, key, query in sorted(due, key=lambda item: item[0]):
            assert source.feed.provider
            self._download(source, source.feed.provider, key, query)
        for source, queries in listed:
            if source.feed.provider:
                self._catch_up(source, queries)

    def row(self, source: ConfiguredSource) -> FetchRow:
        name, progress = source.feed.name, self._status.progress(source)
        counts, idle = self._counts[name], "not due" if source.feed.provider else "unchanged"
        result = next((result for result in _RESULTS if counts[result]), idle)
        return FetchRow(name, source.kind, result, counts["added"], counts["rejected"], progress)

    def _list(self, source: ConfiguredSource) -> dict[str, Query]:
        states = self._status.states(source)
        try:
            queries = source.queries()
        except Exception as error:
            message = source.explain(error)
            self._counts[source.feed.name]["failed"] += 1
            if message != states.get(LISTING, QueryState()).error:
                self._fail(source, message, LISTING)
            return {}
        # The newest stays, as it holds the time of the last success.
        newest = max(states, key=lambda key: states[key].succeeded_at or LONG_AGO, default=LISTING)
        if gone := states.keys() - queries.keys() - ({newest} - {LISTING}):
            with self._app.db.write(quiet=True) as connection:
                forget_queries(connection, source.feed.name, gone)
        return queries

    def _is_due(self, source: ConfiguredSource, rate_limit: RateLimit, key: str) -> bool:
        interval = timedelta(0) if self._early else source.feed.interval
        next_try = rate_limit.next_try(key, interval, self._by_hand)
        return next_try is not None and next_try <= real_now()

    def _release(self, provider: Provider, key: str) -> None:
        self._status.fetch_log.claim(
            provider.name, lambda attempts: RateLimit(provider, attempts, real_now()).release(key)
        )

    def _read_changed(self, source: ConfiguredSource, queries: dict[str, Query]) -> None:
        states = self._status.states(source)
        for key, query in queries.items():
            if key not in states or states[key].version != query.version:
                try:
                    self._store(source, key, query.fetch({}).document, query.version, real_now())
                except NotUpdatedError:
                    continue
                except DatabaseError:
                    raise
                except Exception as error:
                    self._fail(source, source.explain(error), key, query.version)

    def _download(
        self, source: ConfiguredSource, provider: Provider, key: str, query: Query
    ) -> None:
        fetch_log, before = self._status.fetch_log, None

        def decide(attempts: list[Attempt]) -> Attempt | None:
            nonlocal before
            rate_limit = RateLimit(provider, attempts, real_now())
            before = rate_limit.last(key)
            return rate_limit.start(key) if self._is_due(source, rate_limit, key) else None

        if not (attempt := fetch_log.claim(provider.name, decide)):
            return
        cached, reply = fetch_log.cached_replies().get(key), None
        try:
            reply = query.fetch(cached.memo if cached else {})
            attempt = replace(attempt, size_bytes=len(reply.document.text))
            fetch_log.settle(succeeded(attempt, provider), reply)
            self._store(source, key, reply.document, attempt.tried_at.isoformat(), attempt.tried_at)
        except DatabaseError:
            raise
        except Exception as error:
            attempt = failed(attempt, provider, error, message := source.explain(error))
            if reply:
                fetch_log.discard(key)
            fetch_log.settle(attempt)
            if attempt.outcome == "unchanged":
                self._confirm(source, key, attempt.tried_at)
            elif attempt.outcome == "unknown":
                self._fail(source, describe_set_aside([attempt]))
            elif attempt.outcome == "unsent" and before and before.message == message:
                self._counts[source.feed.name]["failed"] += 1  # An outage is told of once.
            else:
                self._fail(source, message)

    def _catch_up(self, source: ConfiguredSource, queries: dict[str, Query]) -> None:
        """Store the cached replies that the database lacks.

        That happens after a crash or a restore, or when two sources share a query.
        """
        fetch_log = self._status.fetch_log
        states, cached_replies = self._status.states(source), fetch_log.cached_replies()
        for key in (key for key in queries if key in cached_replies):
            time, state = cached_replies[key].received_at, states.get(key, QueryState())
            if time.isoformat() > state.version and (document := fetch_log.document(key)):
                try:
                    self._store(source, key, document, time.isoformat(), time)
                except DatabaseError:
                    raise
                except Exception as error:
                    fetch_log.discard(key)
                    self._fail(source, source.explain(error), key, time.isoformat())

    def _store(
        self, source: ConfiguredSource, key: str, document: Document, version: str, time: datetime
    ) -> None:
        app, feed, rejected = self._app, source.feed, 0
        has_orbits = feed.content == "orbits"
        readings = [(feed.name, read_orbits(app, document, source.explain))] if has_orbits else []
        prepared = prepare_first(app, readings)
        with bulk_write(app.db, sum(len(reading.records) for _, reading in readings)) as connection:
            if not has_orbits:
                imported = (
                    refresh_stations(app, connection, feed.network or "", document)
                    if feed.content == "stations"
                    else store_published(app, connection, document)
                )
                added, rejected = imported.added + imported.updated, imported.rejected
            else:
                stored = store_readings(app, connection, readings, feed.group, prepared)
                added, rejected = stored.added, stored.rejected
            set_query_state(connection, feed.name, key, QueryState(version, time))
        log.info("source %s: %d new", feed.name, added)
        self._counts[feed.name].update(added=added, rejected=rejected, updated=added, unchanged=1)

    def _confirm(self, source: ConfiguredSource, key: str, time: datetime) -> None:
        self._counts[source.feed.name]["unchanged"] += 1
        with self._app.db.write(quiet=True) as connection:
            if (state := _state(connection, source, key)).succeeded_at:
                set_query_state(
                    connection, source.feed.name, key, replace(state, succeeded_at=time)
                )

    def _fail(
        self, source: ConfiguredSource, message: str, key: str | None = None, version: str = ""
    ) -> None:
        """Count and announce a failure.

        With a `key`, it is also kept as that query's state. The fetch log keeps the others.
        """
        name = source.feed.name
        self._counts[name]["failed"] += 1
        is_news = (name, message) not in self._told
        self._told.add((name, message))
        if is_news and not self._by_hand:
            warn(f"source {name} failed: {message}")
        with self._app.db.write() as connection:
            if key is not None:
                state = replace(_state(connection, source, key), version=version, error=message)
                set_query_state(connection, name, key, state)
            if is_news:
                data = {"source": name, "kind": source.kind, "error": message}
                record_event(connection, "source.failed", self._app.clock.now(), data)


def _state(connection: Connection, source: ConfiguredSource, key: str) -> QueryState:
    return query_states(connection, source.feed.name).get(key, QueryState())
