"""Overruling the planner on one pass."""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.contacts.one_pass import ChosenPass, contacts_on, find_chosen_pass
from tracker.operations.contacts.plan_inputs import PlanInputs, read_plan_inputs
from tracker.operations.contacts.reasons import describe
from tracker.operations.contacts.retiming import retime_contacts
from tracker.planning.obstacles import Obstacles
from tracker.planning.problem import whole_ms
from tracker.store.contacts import Contact
from tracker.store.satellites import find_satellite
from tracker.store.stations import find_stations
from tracker.text import format_time

log = logging.getLogger(__name__)


def book_pass(
    app: App,
    name: str,
    station_name: str | None,
    at: datetime,
    warn: Callable[[str], None] | None = None,
) -> Contact:
    """Pins the whole pass. Planned contacts in its way go, and rules only earn a warning."""
    remarks: list[str] = []
    contact = _change(app, name, station_name, at, "book", partial(_book, remarks))
    for remark in remarks:
        (warn or log.warning)(remark)
    return contact


def cancel_pass(app: App, name: str, station_name: str | None, at: datetime) -> Contact:
    """Keeps the pass out of every plan. A contact in progress ends now."""
    return _change(app, name, station_name, at, "cancel", _cancel)


def release_pass(app: App, name: str, station_name: str | None, at: datetime) -> Contact:
    """Hands a booked or cancelled pass back to the planner."""
    return _change(app, name, station_name, at, "release", _release)


def _change(
    app: App,
    name: str,
    station_name: str | None,
    at: datetime,
    cause: str,
    decide: Callable[[PlanInputs, ChosenPass, list[Contact], datetime], Changes],
) -> Contact:
    """The contact as it is afterwards, or as it was if it is gone."""
    retime_contacts(app)
    chosen = find_chosen_pass(app, name, station_name, at)
    whole = chosen.whole
    with app.db.write() as connection:
        ids = [find_satellite(connection, f"id:{whole.satellite_id}").id]
        stations = find_stations(connection, [whole.station])
        inputs = read_plan_inputs(app, connection, ids, stations, whole.start, whole.end)
        own = contacts_on(whole, inputs.contacts)
        changes = decide(inputs, chosen, own, whole_ms(app.clock.now()))
        stored = store_changes(app, connection, changes, cause)
    return [*stored.added, *stored.changed, *own][0]


def _book(
    remarks: list[str], inputs: PlanInputs, chosen: ChosenPass, own: list[Contact], now: datetime
) -> Changes:
    whole = replace(chosen.whole, state="booked")
    if own and own[0].state == "booked":
        return Changes()
    if whole.start < now < whole.end:
        whole = replace(whole, start=now)
    # One that has come and gone keeps its record, and its events are not sent again.
    old = next((one for one in own if not one.start <= one.end <= now < whole.end), None)
    if old:
        start = min(old.start, whole.start) if old.state == "planned" else whole.start
        whole = replace(whole, start=start, id=old.id, uid=old.uid, revision=old.revision)
    others = {c.slot: c for c in inputs.contacts if c.state != "cancelled" and c not in own}
    problem = replace(inputs.problem(), cancelled=())
    offer = chosen.offer._replace(start_ms=whole.slot.start_ms)
    displaced = {one.id: one for one in own if one is not old and one.start > now}
    remarks += ["booked all the same: this pass is already over"] * (whole.end <= now)
    for obstacle in Obstacles(problem, others).facing(offer):
        reason = describe(problem, offer, obstacle, others)
        rival = obstacle.contact and others[obstacle.contact]
        if not rival:
            remarks.append(f"booked all the same: {reason}")
        elif rival.state == "booked" or rival.start <= now < whole.end:
            raise TrackerError(f"cannot book this pass: {reason}. Cancel that contact first")
        elif rival.id not in displaced:
            displaced[rival.id] = rival
            since = format_time(rival.start)
            remarks.append(f"it displaces {rival.label} at {rival.station} from {since}")
    return Changes([] if old else [whole], [whole] if old else [], list(displaced.values()))


def _cancel(inputs: PlanInputs, chosen: ChosenPass, own: list[Contact], now: datetime) -> Changes:
    if not own:
        return Changes(added=[replace(chosen.whole, state="cancelled")])
    return Changes(
        changed=[
            replace(one, state="cancelled", end=now if one.start < now < one.end else one.end)
            for one in own
            if one.state != "cancelled"
        ]
    )


def _release(inputs: PlanInputs, chosen: ChosenPass, own: list[Contact], now: datetime) -> Changes:
    changes = Changes(
        changed=[replace(one, state="planned") for one in own if one.state == "booked"],
        removed=[one for one in own if one.state == "cancelled" and one.start > now],
    )
    if not changes:
        started = any(one.state == "cancelled" for one in own)
        cause = "has begun: book it instead" if started else "is neither booked nor cancelled"
        raise TrackerError(f"that pass {cause}")
    return changes
