"""What follows a recording: its curve, its `after`, its last frames, and room on the disk."""

import logging
import math
import os
import threading
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from tracker.control.devices import cause_of
from tracker.control.part import Part
from tracker.control.recording.harvest import HarvestItem
from tracker.control.recording.pipeline import Pipeline
from tracker.control.recording.processes import end_leftovers
from tracker.control.recording.session import Session, Studio
from tracker.control.sky_track import SkyTrack
from tracker.errors import TrackerError
from tracker.reception.records import Assignment, Recording
from tracker.settings.reception import RecorderSettings
from tracker.text import fold, printable

log = logging.getLogger(__name__)

_CYCLE_S = 0.1
_BUSY_EVERY_S, _IDLE_EVERY_S = 2.0, 60.0


class Aftercare(Part):
    """Finishes a station's recordings, one at a time. No contact waits for it.

    Work that a daemon has left unfinished is taken up once its contact is over. `incidents` has a
    message for each thing that has gone wrong, for another thread to take.
    """

    kind = "recorder"

    def __init__(self, tables: Sequence[RecorderSettings], studio: Studio) -> None:
        super().__init__("recordings")
        self.incidents: deque[str] = deque(maxlen=20)
        self._tables, self._studio = {table.label: table for table in tables}, studio
        self._recording: list[Session] = []
        self._waiting: deque[Session] = deque()
        self._guard = threading.Lock()
        self._is_clear = False  # Whether no leftover can hold the receiver.
        self._tidied_s = -math.inf

    @property
    def is_busy(self) -> bool:
        """Whether a recording is under way, or is not yet finished."""
        with self._guard:
            return bool(self._recording or self._waiting)

    def has_work(self, target: SkyTrack | None) -> bool:
        """Return False, since finishing a recording does not count in a contact's outcome."""
        return False

    def admit(self, session: Session) -> bool:
        """Return whether a recording may begin. Those of other contacts must stop first."""
        with self._guard:
            if not self._is_clear or any(s.folder != session.folder for s in self._recording):
                return False
            self._recording.append(session)
            self._share_files()
        return True

    def release(self, session: Session, is_over: bool) -> None:
        """Take a recording that has stopped, and finish it if its contact is over."""
        with self._guard:
            self._recording.remove(session)
            if is_over:
                self._waiting.append(session)

    def run(self, stop: threading.Event) -> None:
        """End what a dead daemon has left running, and then finish recordings as they come."""
        end_leftovers(self._studio.folders.home)
        self._is_clear = True
        while self._wait(stop):
            if self._waiting and self._finish(self._waiting[0], stop):
                with self._guard:
                    self._waiting.popleft()
                self._tidied_s = -math.inf

    def _share_files(self) -> None:
        """Leave a `kiss_file` that several contacts use to the one that is being recorded."""
        for waiting in self._waiting:
            if any(map(waiting.shares_file_with, self._recording)):
                waiting.has_file = False

    def _wait(self, stop: threading.Event, wait_s: float = _CYCLE_S) -> bool:
        """Pause, and tidy up if that is due. Return False if it is time to stop."""
        every_s = _BUSY_EVERY_S if self.is_busy or self.problem else _IDLE_EVERY_S
        if time.monotonic() - self._tidied_s > every_s:
            try:
                self._take_up_unfinished()
                self._make_room()
            except OSError as error:
                self.problem = f"{self.label}: {cause_of(error)}"
            self._tidied_s = time.monotonic()
        return not stop.wait(wait_s)

    def _finish(self, session: Session, stop: threading.Event) -> bool:
        """Return whether the recording was finished before it was time to stop."""
        try:
            while session.read_file() and self._wait(stop, 0.01):
                pass
            session.intake.is_live = False
            self._make_curve(session, stop)
            failure = None
            if session.table.after and not stop.is_set():
                failure = self._run("after", session.start(is_after=True), session, stop)
            while session.read_file() and self._wait(stop, 0.01):
                pass
        except (TrackerError, OSError) as error:
            failure = cause_of(error)
        if stop.is_set():
            return False
        if failure:
            session.account.problem = failure = printable(failure)
            self.incidents.append(f"recorder {session.table.label}: {failure}")
        elif session.has_file and not os.path.lexists(session.kiss_path):
            # That is no failure, since a decoder may make its file only for a first frame.
            session.account.problem = f"it never wrote its kiss_file {session.kiss_path}"
            log.warning("recorder %s: %s", session.table.label, session.account.problem)
        if session.account.decoding:
            session.account.decoding = "failed" if failure else "done"
        session.report()
        label, is_last = session.table.label, False
        with self._guard:  # A contact that was cancelled may have been booked again.
            if not any(
                (s.folder, s.table) == (session.folder, session.table) for s in self._recording
            ):
                is_last = self._studio.folders.finish(session.folder, label)
        self._studio.harvest.add(HarvestItem(session.assignment, label, is_last=is_last))
        return True

    def _make_curve(self, session: Session, stop: threading.Event) -> None:
        """Have the Doppler curve made, if one is owed. Its failure costs no frames."""
        folders, label = self._studio.folders, session.table.label
        if not session.table.iq_file or folders.is_measured(session.folder, label):
            return
        try:
            failure = self._run("its Doppler curve", session.start_curve(), session, stop)
        except (TrackerError, OSError) as error:
            failure = f"its Doppler curve: {cause_of(error)}"
        if stop.is_set():
            return
        with self._guard:  # A contact that was booked again meanwhile is owed another.
            others = (s for s in (*self._recording, *self._waiting) if s is not session)
            if not any((s.folder, s.table) == (session.folder, session.table) for s in others):
                folders.note_measured(session.folder, label)
        if failure:
            session.account.problem = printable(failure)
            self.incidents.append(f"recorder {label}: {session.account.problem}")

    def _run(
        self, what: str, pipeline: Pipeline, session: Session, stop: threading.Event
    ) -> str | None:
        """Wait for what follows a recording, and say how it has failed, if it has."""
        limit_s = session.table.after_timeout_s
        deadline_s = time.monotonic() + limit_s
        try:
            while not pipeline.is_over and time.monotonic() < deadline_s and self._wait(stop):
                pass
            failure = (
                pipeline.failure()
                if pipeline.is_over
                else f"stopped at after_timeout_s, {limit_s:g} s"
            )
        finally:
            pipeline.stop(session.table.stop_s, stop.is_set)
        log_end = pipeline.log_end()
        return failure and f"{what}: {failure}" + (f". Its log ends: {log_end}" if log_end else "")

    def _take_up_unfinished(self) -> None:
        studio, now_s = self._studio, self._studio.clock.now().timestamp()
        for folder, assignment, label in studio.folders.unfinished():
            if fold(assignment.station) != fold(studio.station) or assignment.end_s > now_s:
                continue
            with self._guard:
                known = {(s.folder, s.table.label) for s in (*self._recording, *self._waiting)}
                if label not in self._tables:
                    self._abandon(folder, assignment, label)
                elif (folder, label) not in known:
                    session = Session(self._tables[label], studio, assignment, folder=folder)
                    session.intake.is_live = False
                    self._waiting.append(session)
                    self._share_files()

    def _abandon(self, folder: Path, assignment: Assignment, label: str) -> None:
        """Close a recording that can no longer be finished, and say so."""
        folders = self._studio.folders
        problem = "it was gone from the settings before it had finished"
        log.warning("recorder %s, in %s: %s", label, folder, problem)
        account = Recording(label, problem=problem)
        if folders.has_kiss_file(folder, label):
            account.decoding = "failed"
        is_last = folders.finish(folder, label)
        self._studio.harvest.add(HarvestItem(assignment, label, account=account, is_last=is_last))

    def _make_room(self) -> None:
        emptied, problem = self._studio.folders.make_room()
        for folder in emptied:
            log.info("removed the recordings in %s, to make room", folder)
        self.problem = problem and f"{self.label}: {problem}, and no older one is left to remove"
