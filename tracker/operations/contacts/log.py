"""Everything about one contact, and the operator's notes on it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, BadValueError, ConflictError, RequestError
from tracker.feedback import warn
from tracker.operations.contacts.retiming import retime_if_changed
from tracker.operations.contacts.standing import observed
from tracker.operations.requests import Request, use_case
from tracker.reception.records import Recording
from tracker.reception.verdict import Noted
from tracker.records import INLINE
from tracker.store.contacts import Contact, get_contact
from tracker.store.curves import CurveAccount, curves_of_contact
from tracker.store.frame_counts import count_frames
from tracker.store.notes import Note, insert_note, notes_on
from tracker.store.outcomes import ContactRow
from tracker.store.recordings import recordings_of
from tracker.store.silence import announce_silence
from tracker.store.tables.reception import frames
from tracker.text import format_time

LONGEST_NOTE = 2000
MOST_FILES = 200
_DEEPEST_FOLDER = 8


class OneContact(Request):
    """A stored contact."""

    id: Annotated[int, About("Its id in the list of contacts.", "ID", 1, 2**31 - 1)]

    def contact(self, connection: Connection) -> Contact:
        """Return the stored contact that is meant."""
        if not (contact := get_contact(connection, self.id)):
            raise RequestError("id", f"no contact has the id {self.id}: see tracker contact list")
        return contact


class NewNote(OneContact):
    """An entry for a contact's log."""

    text: Annotated[str | None, About(f"Up to {LONGEST_NOTE:,} characters.", "TEXT")] = None
    reception: Annotated[
        Noted | None, About("Whether the satellite was heard. It overrules the recorders.")
    ] = None

    def check(self, now: datetime) -> None:
        """Refuse a note that says nothing, or is too long."""
        super().check(now)
        text = self.text or ""
        if not (text.strip() or self.reception):
            raise BadCombinationError("text", "give `text`, `reception` or both")
        if len(text) > LONGEST_NOTE:
            reason = f"it has {len(text):,} characters, over the limit of {LONGEST_NOTE:,}"
            raise BadValueError("text", reason)


class OneFile(OneContact):
    """A file in a contact's folder."""

    name: Annotated[str, About("Its path from that folder, as the contact lists it.", "NAME")]


@dataclass(frozen=True)
class FoundFile:
    """Where a contact's file lies on this computer."""

    path: Path


@dataclass(frozen=True)
class RecordedFile:
    """A file in a contact's folder. `name` is its path from there."""

    name: str
    size_bytes: int


@dataclass(frozen=True)
class ContactDetails:
    """A contact with its outcome, its frames, its notes, its recorders and their files.

    `files` is null if there is no folder, or it is not on this computer. `more_files` is true if
    the folder holds more than are listed. `curves` has an entry for each finished recorder of IQ.
    """

    row: Annotated[ContactRow, INLINE]
    frames: int
    frames_from_satellite: int
    folder: str | None
    notes: list[Note]
    recorders: list[Recording]
    files: list[RecordedFile] | None
    more_files: bool
    curves: list[CurveAccount]


@use_case
def contact(app: App, request: OneContact, now: datetime) -> ContactDetails:
    """Show one contact: what was planned, what the hardware did, what was heard, and the notes."""
    retime_if_changed(app)
    return _details(app, request, now)


@use_case
def contact_file(app: App, request: OneFile, now: datetime) -> FoundFile:
    """Find a file in a contact's folder. It is refused if hidden, behind a link or outside."""
    with app.db.read() as connection:
        request.contact(connection)
        folder = _folder_of(app, recordings_of(connection, [request.id]).get(request.id, []))
    name = Path(request.name)
    if folder and not (name.anchor or any(part.startswith(".") for part in name.parts)):
        with suppress(OSError, RuntimeError):  # The latter is for links that lead in a circle.
            path = folder.resolve() / name
            if path.resolve() == path and path.is_file():
                return FoundFile(path)
    raise RequestError("name", f"contact {request.id} has no such file")


@use_case
def add_note(app: App, request: NewNote, now: datetime) -> ContactDetails:
    """Add an operator's entry to a contact's log. The latest `reception` given is the contact's."""
    after_contacts = app.settings.core.reception.silent_after_contacts
    with app.db.write() as connection:
        noted = request.contact(connection)
        if request.reception and now < noted.start:
            reason = f"contact {noted.id} does not begin until {format_time(noted.start)}"
            raise ConflictError("reception", f"{reason}, so it can have no `reception` yet")
        text = (request.text or "").strip() or None
        insert_note(connection, Note(request.id, now, request.reception, text))
        if request.reception == "silent":
            announce_silence(connection, request.id, now, after_contacts)
    if now < noted.start and noted.state == "planned":
        warn("a new plan may still drop this contact with its notes: to keep it, book it")
    return _details(app, request, now)


def _details(app: App, request: OneContact, now: datetime) -> ContactDetails:
    with app.db.read() as connection:
        (row,) = observed(app, connection, [request.contact(connection)], now)
        counts = count_frames(connection, frames.c.contact_id == request.id)
        notes = notes_on(connection, [request.id])
        curves = curves_of_contact(connection, request.id)
        recordings = recordings_of(connection, [request.id]).get(request.id, [])
    recorders = [
        replace(
            recording,
            folder=recording.folder and str(app.home / recording.folder),
            ran_s=round(recording.ran_s, 1),
            lost_s=round(recording.lost_s, 1),
        )
        for recording in recordings
    ]
    folder = _folder_of(app, recordings)
    files, has_more = None, False
    if folder and os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir raises if access is denied.
        found = list(islice(_files_in(folder, Path()), MOST_FILES + 1))
        files = sorted(found[:MOST_FILES], key=lambda file: file.name)
        has_more = len(found) > MOST_FILES
    shown = str(folder) if folder else None
    return ContactDetails(row, *counts, shown, notes, recorders, files, has_more, curves)


def _folder_of(app: App, recordings: Sequence[Recording]) -> Path | None:
    return next((app.home / each.folder for each in recordings if each.folder), None)


def _files_in(folder: Path, inside: Path) -> Iterator[RecordedFile]:
    """Yield the files under `folder / inside`, but none that is hidden or behind a link."""
    # A recorder, or the cap on disk use, may remove anything meanwhile.
    with suppress(OSError), os.scandir(folder / inside) as entries:
        for entry in entries:
            if entry.name.startswith("."):
                continue
            path = inside / entry.name
            if not entry.is_dir(follow_symlinks=False):
                name = os.fsencode(path).decode(errors="replace")
                with suppress(OSError):
                    yield RecordedFile(name, entry.stat(follow_symlinks=False).st_size)
            elif len(path.parts) < _DEEPEST_FOLDER:
                yield from _files_in(folder, path)
