"""Overruling the planner on one pass."""

from collections.abc import Callable, Set
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import partial
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import ConflictError, TrackerError, blaming
from tracker.feedback import warn
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.contacts.networks.withdrawal import withdraw_cancelled
from tracker.operations.contacts.one_pass import ChosenPass, OnePass, contacts_on, find_chosen_pass
from tracker.operations.contacts.plan_inputs import PlanInputs, read_plan_inputs
from tracker.operations.contacts.purposes import with_commands
from tracker.operations.contacts.retiming import retime_contacts
from tracker.operations.contacts.standing import observed
from tracker.operations.contacts.wording import Worded, describe, from_to
from tracker.operations.requests import use_case
from tracker.planning.obstacles import Obstacles
from tracker.planning.slots import from_ms, whole_ms
from tracker.records import INLINE
from tracker.store.contacts import Contact, get_contact
from tracker.store.history import on_record
from tracker.store.outcomes import ContactRow
from tracker.store.satellites import get_satellite
from tracker.store.stations import find_stations
from tracker.text import local, span


@dataclass(frozen=True)
class Booking:
    """A booked contact. `warnings` names what it displaces, and the rules that it breaks."""

    row: Annotated[ContactRow, INLINE]
    warnings: list[str]


class BookRequest(OnePass, Worded):
    """A pass to book."""

    replace: Annotated[
        bool, About("Take over from a running or booked contact. `at` can give the moment.")
    ] = False


@use_case
def book(app: App, request: BookRequest, now: datetime) -> Booking:
    """Pin a whole pass, so that every plan takes it.

    Planned contacts in its way are dropped, and a rule against it only earns a warning.
    """
    remarks: list[str] = []
    row = _change(app, request, now, "book", partial(_book, request, remarks))
    for remark in remarks:
        warn(remark)
    return Booking(row, remarks)


@use_case
def cancel(app: App, request: OnePass, now: datetime) -> ContactRow:
    """Drop a pass, and keep it out of every plan. A contact in progress ends now.

    A booking on a network is withdrawn if that is allowed, and otherwise gets a warning.
    """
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
            (row, *_) = observed(app, connection, [*stored.added, *stored.changed, *own], now)
    if decide is not _cancel or not (sent := [c for c in own if c.is_on_network]):
        return row
    withdraw_cancelled(app, sent)
    with app.db.read() as connection:
        return observed(
            app, connection, [get_contact(connection, sent[0].id or 0) or row.contact], now
        )[0]


def _book(
    request: BookRequest,
    remarks: list[str],
    inputs: PlanInputs,
    chosen: ChosenPass,
    own: list[Contact],
    history: Set[int],
    now: datetime,
) -> Changes:
    whole = replace(chosen.whole, state="booked")
    others = {c.slot: c for c in inputs.contacts if c.state != "cancelled" and c not in own}
    at = whole_ms(request.at or now)
    is_busy = any(c.station == whole.station and c.start < at < c.end for c in others.values())
    begins = max(now, at) if request.replace and is_busy else now
    if request.replace and begins < whole.end:  # It may take back a pass that it was taken off.
        own = [contact for contact in own if contact.end > begins]
    if own and own[0].state == "booked":
        return Changes()
    if sent := next((contact for contact in own if contact.is_on_network), None):
        return Changes(changed=[replace(sent, state="booked")])
    if whole.start < begins < whole.end:
        whole = replace(whole, start=begins)
    # One that has come and gone keeps its record, and its events are not sent again.
    old = next(
        (contact for contact in own if not contact.start <= contact.end <= now < whole.end), None
    )
    if old and old.id in history and old.end <= now:
        whole = replace(old, state="booked")  # Its outcome is an account of these times.
    elif old:
        start = min(old.start, whole.start) if old.state == "planned" else whole.start
        whole = replace(whole, start=start, id=old.id, uid=old.uid, revision=old.revision)
    problem = replace(inputs.problem(), cancelled=())
    zone = request.worded(inputs).zones[whole.station]
    offer = chosen.offer._replace(start_ms=whole.slot.start_ms)
    displaced = {
        contact.id: contact for contact in own if contact is not old and contact.start > now
    }
    replaced: dict[int | None, Contact] = {}
    if whole.end <= now:
        remarks.append("booked all the same: this pass is already over")
    if (most_s := problem.satellites[offer.satellite].max_duration_s) and whole.duration_s > most_s:
        remarks.append(f"booked all the same: it is over the longest contact of {span(most_s)}")
    for obstacle in Obstacles(problem, others).facing(offer):
        reason = describe(problem, offer, obstacle, others, zone)
        if not (rival := obstacle.contact and others[obstacle.contact]):
            remarks.append(f"booked all the same: {reason}")
            continue
        is_firm = rival.state == "booked" or rival.id in history or rival.start <= now < whole.end
        if rival.id in displaced or rival.id in replaced:
            continue
        if rival.is_on_network:
            raise TrackerError(f"cannot book this pass: {reason}, on its network")
        if request.replace and whole.end > now and (is_firm or rival.start < begins):
            if rival.end > now:
                pause = from_ms(obstacle.end_ms) - rival.end
                left = replaced[rival.id] = _made_way(rival, whole.start - pause, now)
                remarks.append(_describe_handover(rival, left, zone))
        elif is_firm:
            how = "Cancel that contact first" + (", or give `replace`" if whole.end > now else "")
            raise TrackerError(f"cannot book this pass: {reason}. {how}")
        else:
            displaced[rival.id] = rival
            since = f"{local(rival.start, zone):%Y-%m-%d %H:%M:%S %Z}"
            remarks.append(f"it displaces {rival.label} at {rival.station} from {since}")
    staying = [replaced.get(c.id, c) for c in others.values() if c.id not in displaced]
    if whole.end > now:
        (whole,) = with_commands(inputs, [whole], staying)
    changed = [*([whole] if old else []), *replaced.values()]
    return Changes([] if old else [whole], changed, list(displaced.values()))


def _made_way(rival: Contact, by: datetime, now: datetime) -> Contact:
    """Return a contact as it is once it must be over by a time: cut short, or else cancelled."""
    if by > max(rival.start, now):
        # A plan of whole passes could not keep what is left, unless that is pinned.
        return replace(rival, end=by, state="booked" if rival.start > now else rival.state)
    return replace(rival, state="cancelled", end=now if rival.start < now else rival.end)


def _describe_handover(rival: Contact, left: Contact, zone: tzinfo) -> str:
    who = f"{rival.label} at {rival.station}"
    if left.end == rival.end:
        return f"it cancels {who} {from_to(*rival.slot.span_ms, zone)}"
    return f"it ends {who} at {local(left.end, zone):%Y-%m-%d %H:%M:%S %Z}"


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
    if any(contact.is_on_network for contact in own):
        raise TrackerError("that pass is booked on its station's network, so no plan can change it")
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
