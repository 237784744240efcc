"""When a provider may next be asked, given the attempts so far. All times here are real."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from tracker.sources.feeds import (
    NotKnownError,
    NotSentError,
    NotUpdatedError,
    Provider,
    RefusedError,
)

LONG_AGO = datetime(1970, 1, 1, tzinfo=UTC)

_DAY, _HOUR, _MINUTE = timedelta(days=1), timedelta(hours=1), timedelta(minutes=1)
_FAILURES_COUNT_FOR = timedelta(hours=2)
_UNSENT_RETRY = timedelta(minutes=5)
_LONGEST_REQUEST = timedelta(minutes=30)


@dataclass(frozen=True)
class Attempt:
    """One request to a provider.

    `outcome` is started, ok, unchanged, failed, refused, unknown or unsent. `failures` counts those
    in a row, and the query may not be repeated before `held_until`.
    """

    provider: str
    query: str
    tried_at: datetime
    held_until: datetime
    outcome: str
    failures: int
    size_bytes: int = 0
    message: str | None = None

    @property
    def has_worked(self) -> bool:
        """Whether the provider answered with data, or said that there is nothing newer."""
        return self.outcome in ("ok", "unchanged")

    def error(self, now: datetime) -> str | None:
        """Return what went wrong with the request, if anything did."""
        if self.outcome == "started" and now - self.tried_at > _LONGEST_REQUEST:
            return "tracker was stopped before the reply came"
        return None if self.outcome == "unchanged" else self.message


class RateLimit:
    """A provider's rules, applied to the attempts so far."""

    def __init__(self, provider: Provider, attempts: Iterable[Attempt], now: datetime) -> None:
        self._provider, self._now = provider, now
        # A clock that was once years ahead must not silence a source for years.
        credible = (attempt for attempt in attempts if attempt.tried_at < now + _DAY)
        self._attempts = sorted(credible, key=lambda attempt: attempt.tried_at)
        self._sent = [attempt for attempt in self._attempts if attempt.outcome != "unsent"]
        self._pause = max(self._pauses(), default=(LONG_AGO, ""))

    def last(self, query: str) -> Attempt | None:
        """Return the latest attempt at a query, if there was one."""
        return next((a for a in reversed(self._attempts) if a.query == query), None)

    def set_aside(self, query: str) -> Attempt | None:
        """Return the attempt that has set a query aside, if it stands so."""
        last = self.last(query)
        return last if last and last.outcome == "unknown" else None

    def next_try(self, query: str, interval: timedelta, by_hand: bool = False) -> datetime | None:
        """Return the earliest time at which a query may be sent, or None if it is set aside."""
        if self.set_aside(query):
            return None
        times = [self._pause[0]]
        if not ((last := self._last_sent(query)) and last.has_worked):
            # The provider may not know this one either, and counts each such reply as an error.
            times.append(_failures_end(self._sent, self._provider.max_failures))
        for attempt in (a for a in self._attempts if a.query == query):
            if attempt.outcome != "unsent" or not by_hand:
                times.append(attempt.held_until)
            if attempt.has_worked:
                times.append(attempt.tried_at + interval)
        due = max(times)
        # Someone who has just set up a source is waiting to see whether it works.
        return due if by_hand and due == LONG_AGO else self._in_slot(due)

    def pause(self) -> str | None:
        """Return why no query at all may be sent now, or None if one may."""
        until, reason = self._pause
        return reason if until > self._now else None

    @property
    def paused_until(self) -> datetime:
        """The end of the latest pause."""
        return self._pause[0]

    def start(self, query: str) -> Attempt:
        """Return the record of a request that is about to be sent.

        It counts as a failure until it is known to have worked, so that a crash loop backs off.
        """
        failures = last.failures + 1 if (last := self._last_sent(query)) else 1
        shortest, longest = self._provider.repeat_after, self._provider.longest_wait
        wait = max(shortest, min(shortest * 2 ** min(failures - 1, 16), longest))
        return Attempt(self._provider.name, query, self._now, self._now + wait, "started", failures)

    def release(self, query: str) -> Attempt | None:
        """Return the record that puts a query back in use, or None if it is not set aside.

        It is a record of its own, so that it also counts for other homes that share the database.
        """
        if not (aside := self.set_aside(query)):
            return None
        time = max(self._now, aside.tried_at + timedelta(seconds=1))
        return replace(aside, tried_at=time, outcome="unsent", message=None)

    def _last_sent(self, query: str) -> Attempt | None:
        return next((a for a in reversed(self._sent) if a.query == query), None)

    def _in_slot(self, due: datetime) -> datetime:
        """Move a time into the provider's next slot. One that is overdue takes the first chance."""
        if not (slot := self._provider.next_slot):
            return due
        if (due := slot(due)) > self._now:
            return due
        time, latest = self._now, slot(self._now)
        while time < latest and slot(time) > time:
            time = time.replace(second=0, microsecond=0) + _MINUTE
        return min(time, latest)

    def _pauses(self) -> Iterator[tuple[datetime, str]]:
        provider, name = self._provider, self._provider.name
        if provider.gap and self._sent:
            yield self._sent[-1].tried_at + provider.gap, f"{name} takes one query at a time"
        for attempt in self._sent:
            if attempt.outcome == "refused":
                yield attempt.held_until, f"{name} is left alone for now: {attempt.message}"
        known = [attempt for attempt in self._sent if attempt.outcome != "unknown"]
        yield _failures_end(known, provider.max_failures), f"too much failed at {name}"
        yield _failures_end(self._sent, 2 * provider.max_failures), f"too much failed at {name}"
        if (most := provider.max_per_hour) and len(self._sent) >= most:
            yield self._sent[-most].tried_at + _HOUR, f"{name} takes {most} requests an hour"
        total_bytes = 0
        for attempt in reversed(self._sent) if provider.max_bytes_per_day else ():
            total_bytes += attempt.size_bytes
            if total_bytes >= (provider.max_bytes_per_day or 0):
                yield attempt.tried_at + _DAY, f"a day's allowance of data from {name} is used up"
                break


def _failures_end(attempts: Iterable[Attempt], most: int) -> datetime:
    """Return the time from which fewer than `most` of these attempts count as recent failures."""
    bad = [attempt.tried_at for attempt in attempts if attempt.outcome != "ok"]
    return bad[-most] + _FAILURES_COUNT_FOR if len(bad) >= most else LONG_AGO


def succeeded(attempt: Attempt, provider: Provider) -> Attempt:
    """Return the attempt, marked as having worked."""
    until = attempt.tried_at + provider.repeat_after
    return replace(attempt, outcome="ok", failures=0, held_until=until)


def failed(attempt: Attempt, provider: Provider, error: Exception, message: str) -> Attempt:
    """Return the attempt, with the outcome and the wait that this kind of error calls for."""
    attempt = replace(attempt, outcome="failed", message=message)
    if isinstance(error, NotUpdatedError):
        return replace(succeeded(attempt, provider), outcome="unchanged")
    if isinstance(error, NotKnownError):
        until = attempt.tried_at + provider.repeat_after
        return replace(attempt, outcome="unknown", held_until=until)
    if isinstance(error, NotSentError):
        return replace(attempt, outcome="unsent", held_until=attempt.tried_at + _UNSENT_RETRY)
    if isinstance(error, RefusedError):
        until = max(attempt.held_until, attempt.tried_at + error.wait)
        return replace(attempt, outcome="refused", held_until=until)
    return attempt
