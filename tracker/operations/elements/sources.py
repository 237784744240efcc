"""The configured sources, and how each one stands."""

import hashlib
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from tracker.app import App
from tracker.clock import real_now
from tracker.errors import TrackerError
from tracker.records import INLINE
from tracker.settings import check_table
from tracker.sources.feeds import Feed, Provider, Query, Source
from tracker.sources.rate_limit import Attempt, RateLimit
from tracker.sources.settings import SourceSettings, redact
from tracker.store.fetch_log import FetchLog
from tracker.store.sources import QueryState, query_states
from tracker.text import printable

LISTING = ""  # The key under which a failure to list a feed's queries is kept.


@dataclass(frozen=True)
class ConfiguredSource:
    """One `[[sources]]` table, and the feed that its plugin made of it."""

    kind: str
    feed: Feed

    def queries(self) -> dict[str, Query]:
        """Return the feed's queries, by a digest of their keys.

        A key itself can hold a secret, or a file name that is not text.
        """
        scope = self.feed.provider.name if self.feed.provider else ""
        return {
            hashlib.sha256(ascii((scope, query.key)).encode()).hexdigest()[:32]: query
            for query in self.feed.queries()
        }

    def explain(self, problem: Exception | str) -> str:
        """Describe a failure for the user, with the feed's secrets taken out."""
        is_bug = not isinstance(problem, TrackerError | OSError | str)
        message = f"{type(problem).__name__}: {problem}" if is_bug else str(problem)
        return printable(redact(message, self.feed.secrets))[:1000]


def configured_sources(app: App) -> list[ConfiguredSource]:
    """Check every `[[sources]]` table and make its feed. A wrong one raises TrackerError."""
    tables, path = app.settings.core.sources, app.settings_path
    kinds: dict[str, Source] = app.registry.named("register_sources", Source) if tables else {}
    sources: dict[str, ConfiguredSource] = {}
    for number, table in enumerate(tables, start=1):
        where, kind = f"sources[{number}]", table.get("kind")
        if not isinstance(kind, str) or kind not in kinds:
            raise TrackerError(f"{path}: {where}.kind must be one of {', '.join(kinds)}")
        settings = _checked(path, where, kinds[kind].settings, table)
        try:
            feed = kinds[kind].build(settings)
        except Exception as error:
            raise TrackerError(f"{path}: {where}: {error}") from error
        if not isinstance(feed, Feed):
            mistake = f"its plugin's build must return a Feed, not {type(feed).__name__}"
            raise TrackerError(f"{path}: {where}: {mistake}")
        name = printable(settings.name or feed.name)
        if name in sources and settings.name:
            raise TrackerError(f"{path}: {where}.name: another source is named {name!r}")
        name = f"{name}-{number}" if name in sources else name
        feed = replace(feed, name=name, group=settings.add_to_group or feed.group)
        sources[name] = ConfiguredSource(kind, feed)
    return list(sources.values())


def _checked(path: Path, where: str, model: Any, table: dict[str, Any]) -> SourceSettings:
    """Check a source's table against its plugin's settings class."""
    try:
        settings: SourceSettings = check_table(path, where, model, table)
    except TrackerError as error:
        if isinstance(model, type) and issubclass(model, SourceSettings):
            raise
        # Another class may refuse even the key `kind`, which is no fault of the user's file.
        raise TrackerError(f"{error}; its plugin's settings must extend SourceSettings") from None
    return settings


@dataclass(frozen=True)
class SourceProgress:
    """How a source is doing.

    A folder has no `next_try`, since it is always watched. Nor has a source whose queries are all
    set aside.
    """

    last_success: datetime | None
    next_try: datetime | None
    error: str | None
    note: str | None


@dataclass(frozen=True)
class SourceRow:
    """A configured source, and how it is doing."""

    name: str
    kind: str
    progress: Annotated[SourceProgress, INLINE]


class SourceStatus:
    """Reads what is on record about the sources. It goes by the system's clock, not the app's."""

    def __init__(self, app: App) -> None:
        self._app = app

    @cached_property
    def fetch_log(self) -> FetchLog:
        """The log of requests to providers, which is opened on first use."""
        return FetchLog(self._app.db, self._app.home / "fetches.db")

    def rate_limit(self, provider: Provider) -> RateLimit:
        """Return a provider's rules as they stand now, given what has been asked of it."""
        return RateLimit(provider, self.fetch_log.attempts(provider.name), real_now())

    def states(self, source: ConfiguredSource) -> dict[str, QueryState]:
        """Return what is stored about each of a source's queries."""
        with self._app.db.read() as connection:
            return query_states(connection, source.feed.name)

    def progress(self, source: ConfiguredSource) -> SourceProgress:
        """Say when a source last worked, when it is next due, and what is wrong with it."""
        feed, now, stored = source.feed, real_now(), self.states(source)
        errors, notes, keys, unknown, next_try = [], [], [], [], None
        try:
            keys = list(source.queries())
        except Exception as error:
            errors.append(source.explain(error))
        states = [stored.get(key, QueryState()) for key in keys]
        if feed.provider and keys:
            rate_limit = self.rate_limit(feed.provider)
            tries = filter(None, (rate_limit.next_try(key, feed.interval) for key in keys))
            next_try = min((max(now, time) for time in tries), default=None)
            for key, state in zip(keys, states, strict=True):
                if aside := rate_limit.set_aside(key):
                    unknown.append(aside)
                    continue
                last = rate_limit.last(key)
                errors += filter(None, [(last and last.error(now)) or state.error])
                if last and last.outcome == "unchanged":
                    notes.append(last.message)
            if not errors and any(rate_limit.last(key) is None for key in keys):
                notes.insert(0, rate_limit.pause())
        else:
            errors += [state.error for state in states if state.error]
        successes = [state.succeeded_at for state in stored.values() if state.succeeded_at]
        more = f" (and {len(errors) - 1:,} more)" if len(errors) > 1 else ""
        causes = [errors[0] + more] if errors else []
        if unknown:
            causes.append(describe_set_aside(unknown))
        return SourceProgress(
            last_success=max(successes, default=None),
            next_try=next_try,
            error="; ".join(causes) or None,
            note=next(filter(None, notes), None),
        )

    def close(self) -> None:
        """Close the fetch log, if it was opened."""
        if "fetch_log" in vars(self):
            self.fetch_log.close()


def describe_set_aside(attempts: Sequence[Attempt]) -> str:
    """Name all that a provider did not know in these attempts, and say what to do about it."""
    things = " or ".join(str(attempt.message) for attempt in attempts)
    return (
        f"{attempts[0].provider} does not know {things}: set aside until you mend tracker.toml "
        "or run tracker fetch with `retry`"
    )


def source_rows(app: App) -> list[SourceRow]:
    """Say how each configured source is doing."""
    with closing(SourceStatus(app)) as status:
        return [
            SourceRow(source.feed.name, source.kind, status.progress(source))
            for source in configured_sources(app)
        ]
