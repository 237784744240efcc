"""Overruling the planner on one pass."""

from collections.abc import Callable, Set
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Annotated

from tracker.app import App
from tracker.errors import ConflictError, TrackerError, blaming
from tracker.feedback import warn
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.contacts.one_pass import ChosenPass, OnePass, contacts_on, find_chosen_pass
from tracker.operations.contacts.plan_inputs import PlanInputs, read_plan_inputs
from tracker.operations.contacts.reasons import describe
from tracker.operations.contacts.retiming import retime_contacts
from tracker.operations.contacts.standing import observed
from tracker.operations.requests import use_case
from tracker.planning.obstacles import Obstacles
from tracker.planning.slots import whole_ms
from tracker.records import INLINE
from tracker.store.contacts import Contact
from tracker.store.history import on_record
from tracker.store.outcomes import ContactRow
from tracker.store.satellites import get_satellite
from tracker.store.stations import find_stations
from tracker.text import format_time


@dataclass(frozen=True)
class Booking:
    """A booked contact. `warnings` names what it displaces, and the rules that it breaks."""

    row: Annotated[ContactRow, INLINE]
    warnings: list[str]


@use_case
def book(app: App, request: OnePass, now: datetime) -> Booking:
    """Pin a whole pass, so that every plan takes it.

    Planned contacts in its way are dropped, and a rule against it only earns a warning.
    """
    remarks: list[str] = []
    row = _change(app, request, now, "book", partial(_book, remarks))
    for remark in remarks:
        warn(remark)
    return Booking(row, remarks)


@use_case
def cancel(app: App, request: OnePass, now: datetime) -> ContactRow:
    """Drop a pass, and keep it out of every plan. A contact in progress ends now."""
    return _change(app, request, now, "cancel", _cancel)


@use_case
def release(app: App, request: OnePass, now: datetime) -> ContactRow:
    """Hand a booked or cancelled pass back to the planner."""
    return _change(app, request, now, "release", _release)


def _change(
    app: App,
    request: OnePass,
    now: datetime,
    cause: str,
    decide: Callable[[PlanInputs, ChosenPass, list[Contact], Set[int], datetime], Changes],
) -> ContactRow:
    """Store what `decide` makes of a pass. Return its contact, as it last was if it is gone.

    `decide` also gets the ids of the contacts that are history, and must stay.
    """
    retime_contacts(app)
    with blaming("at", ConflictError):
        chosen = find_chosen_pass(app, request, now)
        whole = chosen.whole
        with app.db.write() as connection:
            ids = [get_satellite(connection, whole.satellite_id).id]
            stations = find_stations(connection, [whole.station])
            inputs = read_plan_inputs(app, connection, ids, stations, whole.start, whole.end)
            own = contacts_on(whole, inputs.contacts)
            # The search and the wait for the database took time, in which a contact may have begun.
            now = whole_ms(app.clock.now())
            changes = decide(inputs, chosen, own, on_record(connection, inputs.contacts, now), now)
            stored = store_changes(app, connection, changes, cause)
            return observed(app, connection, [*stored.added, *stored.changed, *own], now)[0]


def _book(
    remarks: list[str],
    inputs: PlanInputs,
    chosen: ChosenPass,
    own: list[Contact],
    history: Set[int],
    now: datetime,
) -> Changes:
    whole = replace(chosen.whole, state="booked")
    if own and own[0].state == "booked":
        return Changes()
    if whole.start < now < whole.end:
        whole = replace(whole, start=now)
    # One that has come and gone keeps its record, and its events are not sent again.
    old = next(
        (contact for contact in own if not contact.start <= contact.end <= now < whole.end), None
    )
    if old and old.id in history and old.end <= now:
        whole = replace(old, state="booked")  # Its outcome is an account of these times.
    elif old:
        start = min(old.start, whole.start) if old.state == "planned" else whole.start
        whole = replace(whole, start=start, id=old.id, uid=old.uid, revision=old.revision)
    others = {c.slot: c for c in inputs.contacts if c.state != "cancelled" and c not in own}
    problem = replace(inputs.problem(), cancelled=())
    offer = chosen.offer._replace(start_ms=whole.slot.start_ms)
    displaced = {
        contact.id: contact for contact in own if contact is not old and contact.start > now
    }
    if whole.end <= now:
        remarks.append("booked all the same: this pass is already over")
    for obstacle in Obstacles(problem, others).facing(offer):
        reason = describe(problem, offer, obstacle, others)
        rival = obstacle.contact and others[obstacle.contact]
        if not rival:
            remarks.append(f"booked all the same: {reason}")
        elif rival.state == "booked" or rival.id in history or rival.start <= now < whole.end:
            raise TrackerError(f"cannot book this pass: {reason}. Cancel that contact first")
        elif rival.id not in displaced:
            displaced[rival.id] = rival
            since = format_time(rival.start)
            remarks.append(f"it displaces {rival.label} at {rival.station} from {since}")
    return Changes([] if old else [whole], [whole] if old else [], list(displaced.values()))


def _cancel(
    inputs: PlanInputs, chosen: ChosenPass, own: list[Contact], history: Set[int], now: datetime
) -> Changes:
    if not own:
        return Changes(added=[replace(chosen.whole, state="cancelled")])
    return Changes(
        changed=[
            replace(
                contact,
                state="cancelled",
                end=now if contact.start < now < contact.end else contact.end,
            )
            for contact in own
            if contact.state != "cancelled"
        ]
    )


def _release(
    inputs: PlanInputs, chosen: ChosenPass, own: list[Contact], history: Set[int], now: datetime
) -> Changes:
    changes = Changes(
        changed=[replace(contact, state="planned") for contact in own if contact.state == "booked"],
        removed=[
            contact
            for contact in own
            if contact.state == "cancelled" and contact.start > now and contact.id not in history
        ],
    )
    if not changes:
        started = any(contact.state == "cancelled" for contact in own)
        cause = "has begun: book it instead" if started else "is neither booked nor cancelled"
        raise TrackerError(f"that pass {cause}")
    return changes
