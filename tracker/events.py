"""Events, which the daemon sends to plugins, and the notifiers that pass them on."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatchcase
from typing import Annotated, Any

from tracker.errors import TrackerError
from tracker.records import Row, WrittenAs, to_row
from tracker.text import printable

PASS_KINDS = ("pass.upcoming", "pass.aos", "pass.tca", "pass.los")
KINDS = (
    *PASS_KINDS,
    *("contact.upcoming", "contact.start", "contact.end", "contact.outcome", "plan.changed"),
    *("elements.updated", "elements.stale", "elements.suspect", "source.failed"),
    *("rotator.failed", "rotator.recovered", "radio.failed", "radio.recovered"),
    *("recorder.failed", "recorder.recovered", "satellite.silent", "frame.received"),
)

OPT_IN_KINDS = ("frame.received",)
"""These can come by the thousand, so they go only to those who name them."""


@dataclass(frozen=True)
class Event:
    """Something that happened, such as `pass.aos`, with its details in `data`.

    `time` is when it happened, not when it is delivered. An event may be delivered more than once,
    always under the same `id`. A trial event's `id` is 0.
    """

    id: int
    kind: str
    time: datetime
    data: Annotated[Mapping[str, Any], WrittenAs(Row, dict)]

    @property
    def text(self) -> str | None:
        """The event in the words of the notifier's `template`, or None if it has none."""
        return None

    def as_row(self) -> dict[str, Any]:
        """Return the event as JSON carries it, with its time as text."""
        return to_row(self)


@dataclass(frozen=True)
class Notifier:
    """A way to send events out, chosen by a `[[notifiers]]` table whose `kind` is `name`.

    `settings` is the `SettingsTable` class that checks the rest of that table. The core keeps
    `kind`, `name`, `events`, `satellites`, `stations` and `min_peak_deg`, and does the filtering.

    `send(settings, event)` gets one event at a time, in a thread that its table has to itself.
    It may be `async`. If it raises, the event is sent again, and the message is shown, so that must
    hold no secret.

    `kinds` is for one that can send only some kinds of event. It gets those without naming them.

    With `at_most_once`, each call is recorded before it is made. An event is then sent again only
    after an error which says that nothing was done, such as `NotSentError`.
    """

    name: str
    settings: type[Any]
    send: Callable[[Any, Event], object]
    kinds: Sequence[str] = ()
    at_most_once: bool = False


def is_named(kind: str, patterns: Iterable[str]) -> bool:
    """Say whether a pattern matches a kind and spells out its first word, as "*" does not."""
    family = kind.partition(".")[0]
    return any(pattern.startswith(family) and fnmatchcase(kind, pattern) for pattern in patterns)


def is_selected(kind: str, patterns: Sequence[str]) -> bool:
    """Say whether patterns let a kind through. With none, all but the opt-in kinds pass."""
    if kind in OPT_IN_KINDS:
        return is_named(kind, patterns)
    return not patterns or any(fnmatchcase(kind, pattern) for pattern in patterns)


def kind_mistake(pattern: str) -> str | None:
    """Say what is wrong with a kind of event or a pattern, or return None if it may be right.

    One that is not ours, like wind.high, may be a plugin's.
    """
    if any(fnmatchcase(kind, pattern) for kind in KINDS):
        return None
    family = [kind for kind in KINDS if kind.partition(".")[0] == pattern.partition(".")[0]]
    if family:
        return f"{pattern!r} is no kind of event: use {', '.join(family)}"
    if not {".", "*"} & set(pattern):
        return f"{pattern!r} is no kind of event: write one like pass.aos"
    return None


def describe_failure(error: BaseException) -> str:
    """Describe in one short line what a plugin or a job raised."""
    text = str(error) if isinstance(error, TrackerError) else f"{type(error).__name__}: {error}"
    return printable(text.strip().partition("\n")[0].removesuffix(":")[:500])


def summarise_event(data: Mapping[str, Any]) -> str:
    """Say in a few words what an event is about."""
    satellite = data.get("name") or data.get("norad_id")
    if satellite and data.get("station"):
        peak_deg = data.get("max_elevation_deg")
        peak = f", peak {peak_deg:.1f}°" if isinstance(peak_deg, float) else ""
        return f"{satellite} over {data['station']}{peak}"
    simple = {key: value for key, value in data.items() if isinstance(value, str | int | float)}
    return ", ".join(f"{key} {value}" for key, value in simple.items() if key != "satellite_id")
