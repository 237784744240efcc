"""Invented events, with the fields that real ones of their kind have."""

from datetime import datetime, timedelta

from tracker.events import Event
from tracker.records import Row, to_row
from tracker.sky.passes.results import Pass
from tracker.store.frame_events import FrameEvent
from tracker.store.frames import FrameRow
from tracker.text import format_time

_SATELLITE: Row = {"satellite_id": 0, "norad_id": 99999, "name": "TRIAL"}
_FRAME_HEX = "86a240404040e09c60868298986103f0" + b"TRIAL".hex()  # N0CALL>CQ:TRIAL, in AX.25.
_PROBLEM = "this is only a trial"


def invented_event(kind: str, now: datetime) -> Event:
    """Return a trial event. It has the fields of a pass, and the main ones of its own kind."""
    data = _frame(now) if kind == "frame.received" else _pass(now) | _details(kind, now)
    return Event(0, kind, now, data | {"id": 0, "trial": True})


def _details(kind: str, now: datetime) -> Row:
    family, _, change = kind.partition(".")
    if family in ("rotator", "radio", "recorder"):
        return {"device": family, "problem": _PROBLEM if change == "failed" else None}
    if family == "contact":
        times = {"start": format_time(now), "end": format_time(now + timedelta(minutes=10))}
        return times | ({"outcome": "done"} if change == "outcome" else {})
    by_kind: dict[str, Row] = {
        "plan.changed": {"cause": "plan", "added": [0], "changed": [], "removed": []},
        "elements.updated": {"source": "trial", "added": 1, "satellite_ids": [0]},
        "elements.stale": {"epoch": format_time(now - timedelta(days=30)), "age_days": 30.0},
        "elements.suspect": {"source": "trial", "epoch": format_time(now), "reason": _PROBLEM},
        "satellite.silent": {
            "contacts": 3,
            "last_heard": format_time(now - timedelta(days=1)),
            "others_heard": True,
        },
        "source.failed": {"source": "trial", "kind": "url", "error": _PROBLEM},
    }
    return by_kind.get(kind, {})


def _frame(now: datetime) -> Row:
    frame = FrameRow(
        **_SATELLITE,
        time=now,
        station="trial",
        contact_id=None,
        hex=_FRAME_HEX,
        source="N0CALL",
        destination="CQ",
        azimuth_deg=120.0,
        elevation_deg=45.0,
        from_satellite=True,
        recorder="trial",
        id=0,
    )
    return to_row(FrameEvent(frame, 0.0, 0.0, None))


def _pass(now: datetime) -> Row:
    invented = Pass(
        **_SATELLITE,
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
    return invented.as_row()
