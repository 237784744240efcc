"""Merges two satellites that are one, and removes a satellite."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.determination.placeholders import is_catalogued
from tracker.errors import RequestError, blaming
from tracker.feedback import warn
from tracker.operations.catalogue.corrections import undo_wrong_merge
from tracker.operations.catalogue.lending import stop_borrowing, stop_lending
from tracker.operations.catalogue.satellites import SatelliteRow, satellite_rows
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import OneSatellite
from tracker.records import INLINE
from tracker.store import merge as merge_store
from tracker.store import satellites as satellite_store
from tracker.store.contacts import list_contacts
from tracker.store.endings import end_all_of_satellite
from tracker.store.history import log_of_satellite
from tracker.store.lenders import borrowers_of, set_lender
from tracker.store.orbits import orbit_history
from tracker.store.satellites import Satellite, find_satellite, get_satellite


class MergeRequest(Request):
    """Two identities of one satellite."""

    temporary: Annotated[str, About("The one whose satellite_id and settings stay.", "TEMPORARY")]
    final: Annotated[str, About("The one whose number and name stay.", "FINAL")]
    force: Annotated[bool, About("Even if they are from different launches.")] = False


class RemovalRequest(OneSatellite):
    """A satellite to delete."""

    dry_run: Annotated[bool, About("Only say what would be deleted.")] = False


@dataclass(frozen=True)
class Removal:
    """A satellite, and how many orbits, coming contacts, frames and notes go with it."""

    satellite: Annotated[SatelliteRow, INLINE]
    orbits: int
    contacts: int
    frames: int
    notes: int


@use_case
def merge_satellites(app: App, request: MergeRequest, now: datetime) -> SatelliteRow:
    """Join a temporary identity to the final one. The result has the orbits and groups of both.

    Merging it again, with another catalogued object, first gives the earlier one back.
    """
    with app.db.write() as connection:
        with blaming("temporary"):
            temporary = find_satellite(connection, request.temporary)
        with blaming("final"):
            final = find_satellite(connection, request.final)
        if temporary == final:
            raise RequestError("final", f"both names mean {final.label}")
        is_correction = merge_store.merged_number(connection, temporary) is not None
        if not (request.force or is_correction) and _plainly_different(temporary, final):
            raise RequestError(
                "force",
                f"{temporary.label} and {final.label} are from different launches. "
                "If they really are one, give `force`",
            )
        if is_catalogued(final.norad_id):
            temporary = undo_wrong_merge(app, connection, temporary, now)
        if temporary.lender_id == final.id:  # Those orbits become its own, so there is no news.
            set_lender(connection, [temporary.id], None, now)
        for satellite in (temporary, final):
            stop_borrowing(connection, satellite, now)
        others = [borrower.id for borrower in borrowers_of(connection, final)]
        merge_store.merge_satellites(connection, temporary, final)
        merged = get_satellite(connection, temporary.id)
        set_lender(connection, others, merged, now)
        if merged.source and merged.source != final.source:
            warn(
                f"{merged.label} stays pinned to the source {merged.source!r}, so it uses no other "
                "sets: lift that with tracker sat set"
            )
        return satellite_rows(connection, [merged], now)[0]


@use_case
def remove_satellite(app: App, request: RemovalRequest, now: datetime) -> Removal:
    """Delete a satellite, with its orbits, contacts and frames."""
    with app.db.read() if request.dry_run else app.db.write() as connection:
        satellite = request.satellite(connection)
        coming = [c for c in list_contacts(connection, now) if c.satellite_id == satellite.id]
        (row,) = satellite_rows(connection, [satellite], now)
        orbits = len(orbit_history(connection, satellite))
        removal = Removal(row, orbits, len(coming), *log_of_satellite(connection, satellite.id))
        if not request.dry_run:
            store_changes(
                app, connection, Changes(removed=coming), "satellite_removed", erases_history=True
            )
            end_all_of_satellite(connection, satellite.id, app.clock.now())
            stop_lending(connection, satellite, now)
            satellite_store.remove_satellite(connection, satellite.id)
    return removal


def _plainly_different(*pair: Satellite) -> bool:
    """Whether two satellites are both catalogued, and come from different launches.

    A temporary number often has a made-up launch.
    """
    return (
        all(is_catalogued(satellite.norad_id) for satellite in pair)
        and len({satellite.cospar_id[:8] for satellite in pair if satellite.cospar_id}) == 2
    )
