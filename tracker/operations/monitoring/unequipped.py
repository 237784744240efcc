"""Finds the coming contacts for which a station's hardware is not set up."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from sqlalchemy import Connection

from tracker.app import App
from tracker.hardware.preference import transmitter_for
from tracker.operations.equipment import Equipment, equipment_of
from tracker.operations.hardware.assignments import Assigner
from tracker.operations.station_links import ground_of
from tracker.reception.placeholders import placeholders_in
from tracker.reception.records import Assignment
from tracker.store.contacts import Contact, list_contacts
from tracker.store.stations import station_ids
from tracker.store.transmitters import transmitters_by_satellite


def unequipped_contacts(
    app: App, connection: Connection, now: datetime, until: datetime
) -> Iterator[str]:
    """Warn of contacts that no device can work: one message for each station and cause."""
    for station in station_ids(connection):
        equipment = equipment_of(app, station)
        contacts = list_contacts(connection, now, until, [station]) if equipment else []
        if not contacts:
            continue
        own = transmitters_by_satellite(connection, sorted({c.satellite_id for c in contacts}))
        assigner = Assigner(connection, equipment.recorders)
        tuners = ground_of(app, connection, station).tuners
        spoilt: dict[str, list[Contact]] = defaultdict(list)
        for contact in contacts:
            worked = transmitter_for(own.get(contact.satellite_id, []), tuners)
            assignment = assigner.assignment(contact, None, worked)
            cause = _cause(equipment, bool(equipment.radios and worked), assignment)
            if not cause and equipment.radios and not own.get(contact.satellite_id):
                cause = "no radio is tuned until you run tracker transmitter add"
            elif not cause and equipment.radios and not (worked or assignment):
                cause = "no radio there takes an active transmitter of it, so nothing listens"
            if cause:
                spoilt[cause].append(contact)
        for cause, (first, *others) in spoilt.items():
            more = f". The same goes for {len(others):,} more of the next day" if others else ""
            yield f"{first.description} will not be worked in full: {cause}{more}"


def _cause(equipment: Equipment, is_tuned: bool, assignment: Assignment | None) -> str | None:
    if not assignment:
        return None if equipment.rotator or is_tuned else "no radio or recorder there takes it"
    for table in equipment.recorders:
        needs = {name for line in table.command for part in line for name in placeholders_in(part)}
        is_lacking = "frequency_hz" in needs and not assignment.frequency_hz
        if is_lacking and table.label in assignment.recorders:
            return f"recorder {table.label} needs {{frequency_hz}}, and it has no transmitter"
    return None
