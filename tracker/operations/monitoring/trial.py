"""Sends an invented event, so that a user can see that the notifiers work."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, TrackerError
from tracker.events import Event, describe_failure, kind_mistake
from tracker.operations.monitoring.subscribers import notifier_subscribers, plugin_subscribers
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import Names
from tracker.sky.passes.results import Pass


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
    """Send an invented pass to each notifier, whatever its filters. Nothing is stored."""
    if mistake := kind_mistake(request.kind):
        raise RequestError("kind", mistake)
    subscribers = notifier_subscribers(app)
    if request.plugins:
        subscribers += plugin_subscribers(app)
    if not subscribers:
        raise TrackerError(
            f"there is no notifier: add a [[notifiers]] table to {app.settings_path}"
        )
    known = [subscriber.short_name for subscriber in subscribers]
    if unknown := [name for name in request.notifier if name not in known]:
        reason = f"no notifier is named {unknown[0]!r}: use {', '.join(known)}"
        raise RequestError("notifier", reason)
    event, rows = _trial_event(request.kind, now), []
    for subscriber in subscribers:
        if subscriber.short_name in (request.notifier or known):
            try:
                subscriber.send(event)
            except (Exception, SystemExit) as error:
                rows.append(TrialRow(subscriber.name, False, describe_failure(error)))
            else:
                rows.append(TrialRow(subscriber.name, True, None))
    return rows


def _trial_event(kind: str, now: datetime) -> Event:
    invented = Pass(
        satellite_id=0,
        norad_id=99999,
        name="TRIAL",
        station="trial",
        aos=now,
        tca=now + timedelta(minutes=5),
        los=now + timedelta(minutes=10),
        duration_s=600.0,
        max_elevation_deg=45.0,
        aos_azimuth_deg=200.0,
        tca_azimuth_deg=120.0,
        los_azimuth_deg=40.0,
        element_epoch=now,
        propagator="sgp4",
        orbit_id=None,
    )
    return Event(0, kind, now, invented.as_row() | {"id": 0, "trial": True})
