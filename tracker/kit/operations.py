"""The command line's operations, for a plugin that is another front end. It is slow to import."""

from tracker.app import App
from tracker.cli.outcome_table import outcome_rows
from tracker.files.document import load_document
from tracker.operations.calendars import contacts_calendar, passes_calendar
from tracker.operations.contacts.booking import book_pass, cancel_pass, release_pass
from tracker.operations.contacts.following import follow_elements
from tracker.operations.contacts.planning import PlanRequest, commit_plan, propose_plan
from tracker.operations.contacts.reasons import explain_pass, explain_passes
from tracker.operations.contacts.reports import select_contacts
from tracker.operations.events import event_rows
from tracker.operations.links import downlink_hz, with_path_loss
from tracker.operations.overview import (
    events_between,
    ground_track_rows,
    integrated_days,
    inventory,
    pulse,
    reopener,
    revision,
    selected_ids,
    subsolar_point,
)
from tracker.operations.predict import predict_passes
from tracker.operations.satellites import change_satellites, describe_satellite, satellite_rows
from tracker.operations.selection import Selection, select_stations, select_timeline
from tracker.operations.states import look_rows, sample_times_s
from tracker.operations.stations import station_rows
from tracker.operations.status import status
from tracker.operations.stored_passes import pass_rows
from tracker.operations.transmitters import transmitter_rows
from tracker.sky.filters import PassFilter, parse_hours
from tracker.sky.time import parse_moment, shifted
from tracker.sky.timeline import Timeline
from tracker.store.database import DatabaseError

__all__ = [
    "App",
    "DatabaseError",
    "PassFilter",
    "PlanRequest",
    "Selection",
    "Timeline",
    "book_pass",
    "cancel_pass",
    "change_satellites",
    "commit_plan",
    "contacts_calendar",
    "describe_satellite",
    "downlink_hz",
    "event_rows",
    "events_between",
    "explain_pass",
    "explain_passes",
    "follow_elements",
    "ground_track_rows",
    "integrated_days",
    "inventory",
    "load_document",
    "look_rows",
    "outcome_rows",
    "parse_hours",
    "parse_moment",
    "pass_rows",
    "passes_calendar",
    "predict_passes",
    "propose_plan",
    "pulse",
    "release_pass",
    "reopener",
    "revision",
    "sample_times_s",
    "satellite_rows",
    "select_contacts",
    "select_stations",
    "select_timeline",
    "selected_ids",
    "shifted",
    "station_rows",
    "status",
    "subsolar_point",
    "transmitter_rows",
    "with_path_loss",
]
