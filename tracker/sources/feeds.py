"""What a source is. It says what to ask and how; the core decides when, and keeps the replies."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, Protocol

from tracker.errors import TrackerError
from tracker.files.document import Document


class NotSentError(TrackerError):
    """The request never left this computer, so it counts against no rate limit."""


class NotUpdatedError(TrackerError):
    """The provider has nothing newer than what it last sent."""


class NotKnownError(TrackerError):
    """The provider does not know what was asked for, so the query is set aside.

    The message only names that thing, like "number 12345".
    """


class RefusedError(TrackerError):
    """The provider is in trouble or wants to be left alone, so all its queries pause.

    With `had_no_effect`, it surely did not act on the request.
    """

    def __init__(
        self, message: str, wait: timedelta = timedelta(0), *, had_no_effect: bool = False
    ) -> None:
        super().__init__(message)
        self.wait, self.had_no_effect = wait, had_no_effect


def is_safe_to_repeat(error: BaseException) -> bool:
    """Say whether a request that failed with this error has surely done nothing."""
    is_refusal = isinstance(error, RefusedError) and error.had_no_effect
    return is_refusal or isinstance(error, NotSentError)


class Credential(Protocol):
    """A secret that is read only when it is needed."""

    def reveal(self) -> str:
        """Return the secret's value."""


@dataclass(frozen=True)
class Provider:
    """The rate limits of a server. Sources whose providers have the same `name` share them.

    No query is repeated within `repeat_after`, and no two queries are sent within `gap`. All
    queries pause after `max_failures` in two hours, `max_per_hour` requests in an hour, or
    `max_bytes_per_day` in a day. A query that worked last time pauses for what the provider does
    not know only at twice `max_failures`. `next_slot` may move a time that is due to a later one.
    The wait after a failure doubles each time, up to `longest_wait`.
    """

    name: str
    repeat_after: timedelta
    gap: timedelta = timedelta(0)
    max_failures: int = 10
    max_bytes_per_day: int | None = None
    next_slot: Callable[[datetime], datetime] | None = None
    max_per_hour: int | None = None
    longest_wait: timedelta = timedelta(days=1)

    def __post_init__(self) -> None:
        for name in ("repeat_after", "longest_wait"):
            if not isinstance(getattr(self, name), timedelta):
                raise TypeError(f"a Provider's {name} must be a timedelta")
        if self.gap and not isinstance(self.gap, timedelta):
            raise TypeError("a Provider's gap must be a timedelta")


@dataclass(frozen=True)
class Reply:
    """A fetched document. `memo` is given to the query's next `fetch`, as for an ETag."""

    document: Document
    memo: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Query:
    """One thing to fetch. `key` is equal for queries that a provider would count as the same.

    A feed with no provider is local: each query is read again whenever its `version` changes.
    """

    key: str
    fetch: Callable[[Mapping[str, str]], Reply]
    version: str = ""


@dataclass(frozen=True)
class Feed:
    """One entry of [[sources]], set up. `content` is what its replies hold.

    A list of stations keeps the stored ones of its `network` current.
    """

    name: str
    queries: Callable[[], Iterable[Query]]
    provider: Provider | None = None
    interval: timedelta = timedelta(0)
    group: str | None = None
    secrets: Sequence[Credential | None] = ()
    content: Literal["orbits", "transmitters", "stations"] = "orbits"
    network: str | None = None


@dataclass(frozen=True)
class Source:
    """A kind of source, whose `name` is the `kind` in tracker.toml.

    Each entry of that kind is checked against `settings`, and `build` then makes its `Feed`.
    """

    name: str
    settings: type[Any]
    build: Callable[[Any], Feed]
