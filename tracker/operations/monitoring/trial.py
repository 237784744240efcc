"""Sends an invented event, so that a user can see that the notifiers work."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, TrackerError
from tracker.events import describe_failure, kind_mistake
from tracker.operations.monitoring.invented import invented_event
from tracker.operations.monitoring.subscribers import notifier_subscribers, plugin_subscribers
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import Names


class TrialRequest(Request):
    """Who is to get a trial event."""

    notifier: Annotated[Names, About("Only this one. Default: all of them.", "NOTIFIER")] = ()
    kind: Annotated[str, About("The event's kind. Default: pass.aos.", "KIND")] = "pass.aos"
    plugins: Annotated[bool, About("Also call the plugins' on_event.")] = False


@dataclass(frozen=True)
class TrialRow:
    """Whether one notifier or plugin took the event."""

    receiver: str
    ok: bool
    error: str | None


@use_case
def send_trial_event(app: App, request: TrialRequest, now: datetime) -> list[TrialRow]:
    """Send an invented event to each notifier, whatever its filters. Nothing is stored."""
    if mistake := kind_mistake(request.kind):
        raise RequestError("kind", mistake)
    subscribers = notifier_subscribers(app)
    if request.plugins:
        subscribers += [plugin for plugin in plugin_subscribers(app) if plugin.takes(request.kind)]
    if not subscribers:
        raise TrackerError(
            f"there is no notifier: add a [[notifiers]] table to {app.settings_path}"
        )
    known = [subscriber.short_name for subscriber in subscribers]
    if unknown := [name for name in request.notifier if name not in known]:
        reason = f"no notifier is named {unknown[0]!r}: use {', '.join(known)}"
        raise RequestError("notifier", reason)
    rows = []
    for subscriber in subscribers:
        if subscriber.short_name in (request.notifier or known):
            kinds = subscriber.only_kinds or [request.kind]
            event = invented_event(request.kind if request.kind in kinds else kinds[0], now)
            try:
                subscriber.send(event)
            except (Exception, SystemExit) as error:
                rows.append(TrialRow(subscriber.name, False, describe_failure(error)))
            else:
                rows.append(TrialRow(subscriber.name, True, None))
    return rows
