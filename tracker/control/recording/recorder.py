"""Keeps one recorder running through each contact that it takes."""

import errno
import math
import os
import threading
import time
from contextlib import suppress
from typing import Any

from tracker.control.devices import cause_of
from tracker.control.part import Part
from tracker.control.recording.aftercare import Aftercare
from tracker.control.recording.intake import KissPort
from tracker.control.recording.pipeline import Pipeline, find_program
from tracker.control.recording.session import Session, Studio
from tracker.control.sky_track import SkyTrack
from tracker.errors import TrackerError
from tracker.hardware.activity import Readings
from tracker.reception.records import Assignment
from tracker.settings.reception import RecorderSettings
from tracker.text import printable

_CYCLE_S = 0.1
_LOOK_EVERY_S = _REPORT_EVERY_S = 2.0
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.5, 30.0
_STEADY_S = 2.0  # A program that has died counts as running once it has lasted this long again.
_HEALTHY_S = 30.0  # A program that dies after lasting this long gets the first pause again.
_CONNECT_S = 5.0
_LAST_S = 2.0  # A program that was given the time that remains may end this much too soon.
_TAIL_S = 1.0
_IN_USE = os.strerror(errno.EADDRINUSE)


class RecorderControl(Part):
    """Runs one recorder. Between contacts it only checks that its programs are installed."""

    kind = "recorder"

    def __init__(self, table: RecorderSettings, studio: Studio, aftercare: Aftercare) -> None:
        super().__init__(f"recorder {table.label}")
        self.session: Session | None = None
        self._table, self._studio, self._aftercare = table, studio, aftercare
        self._pipeline: Pipeline | None = None
        self._port: KissPort | None = None
        self._death: tuple[str, str] | None = None  # Its cause, and the end of the log.
        self._fault: str | None = None
        self._is_begun = self._lacked_program = False
        self._pause_s, self._start_at_s, self._started_s = _FIRST_PAUSE_S, 0.0, 0.0
        self._counted_s = self._heard_s = self._reported_s = 0.0
        self._looked_s = -math.inf
        # Since when it has waited for the last contact's recorders to stop, on the station's clock.
        self._held_since_s = math.inf
        self._stop = threading.Event()

    @property
    def has_recovered(self) -> bool:
        """Whether it is recording, or has been waiting for a program to be installed."""
        return self.session is not None or self._lacked_program

    def has_work(self, target: SkyTrack | None) -> bool:
        """Whether it takes the target's contact."""
        return bool(
            target and target.assignment and self._table.label in target.assignment.recorders
        )

    def fault(self) -> str | None:
        """Say why it is not recording. Lost time is added up by this text, so it quotes no log."""
        session, wanted = self.session, target.assignment if (target := self.target) else None
        fault = self._fault if session else "not yet started"
        if session and wanted and not _is_same(wanted, session.assignment):
            fault = "still ending its last contact"
        return fault and printable(f"{self.label}: {fault}")

    def state(self) -> dict[str, Any]:
        """Return the counts of the contact in progress."""
        intake = session.intake if (session := self.session) else None
        names = ("frames", "garbled", "dropped")
        return {f"{self._table.label} {name}": getattr(intake, name, 0) or None for name in names}

    def readings(self) -> Readings:
        """Return the count of frames, while it listens for any."""
        session, listens = self.session, self._table.kiss or self._table.kiss_file
        return Readings(frames=session.intake.frames if session and listens else None)

    def run(self, stop: threading.Event) -> None:
        """Record until `stop` is set. The `after` of a contact that is cut short must wait."""
        self._stop = stop
        try:
            while not stop.wait(self.cycle()):
                pass
        finally:
            self._end(is_over=False)

    def cycle(self) -> float:
        """Do one round of work, and return how long to wait before the next."""
        target, now_s = self.target, self._studio.clock.now().timestamp()
        assignment = self._due(target, now_s)
        if (session := self.session) and not (
            assignment and _is_same(assignment, session.assignment)
        ):
            self._held_since_s = now_s
            self._end(is_over=True)
            return 0.0
        if not (target and assignment):
            self._held_since_s = math.inf
            self._look_for_programs()
        elif session := self.session or self._begin(target, assignment, now_s):
            session.intake.assignment = assignment
            return self._record(session, now_s)
        return _CYCLE_S

    def _due(self, target: SkyTrack | None, now_s: float) -> Assignment | None:
        if not (target and target.assignment and self.has_work(target)):
            return None
        assignment = target.assignment
        is_due = assignment.start_s - self._table.lead_s * self._studio.clock.speed <= now_s
        return assignment if is_due and now_s < assignment.end_s else None

    def _look_for_programs(self) -> None:
        if time.monotonic() - self._looked_s < _LOOK_EVERY_S:
            return
        self._looked_s = time.monotonic()
        directory = self._studio.folders.in_home(self._table.directory)
        try:
            for program, *_ in (*self._table.command, *self._table.after):
                find_program(program, directory)
            self.problem = None
        except (TrackerError, OSError) as error:
            self.problem, self._lacked_program = printable(f"{self.label}: {cause_of(error)}"), True

    def _begin(self, target: SkyTrack, assignment: Assignment, now_s: float) -> Session | None:
        """Begin a contact, unless a recorder of the last one may still hold the receiver."""
        session = Session(self._table, self._studio, assignment, target)
        self._held_since_s = min(self._held_since_s, now_s)
        if not self._aftercare.admit(session):
            return None
        session.account.lost_s = max(0.0, now_s - max(self._held_since_s, assignment.start_s))
        self._death, self._fault, self._is_begun = None, "not yet started", False
        self._pause_s, self._start_at_s, self._lacked_program = _FIRST_PAUSE_S, 0.0, False
        self._counted_s = self._heard_s = time.monotonic()
        if address := self._table.kiss_address:
            self._port = KissPort(address, session.intake)
        self.session = session
        return session

    def _record(self, session: Session, now_s: float) -> float:
        has_more, trouble = False, None
        try:
            if not self._is_begun:
                session.make_folder()
                self._is_begun = True
            session.watch_iq()
            has_more = session.read_file()
        except (TrackerError, OSError) as error:
            trouble = cause_of(error), ""
        if self._pipeline:
            self._watch(self._pipeline, session.assignment.end_s - now_s)
        elif self._may_start:
            self._start(session)
        is_on = now_s >= session.assignment.start_s
        trouble = trouble or self._death or self._wrong_stream(session)
        self._judge(trouble, is_early=bool(self._pipeline) and not is_on)
        self._count(session, is_on)
        return 0.01 if has_more else _CYCLE_S

    @property
    def _may_start(self) -> bool:
        """Whether to start the programs. The port is tried first, to see if another has it."""
        is_tried = not self._port or self._port.was_open is not None
        is_due = self._is_begun and time.monotonic() >= self._start_at_s
        return bool(self._table.command) and is_due and is_tried

    def _wrong_stream(self, session: Session) -> tuple[str, str] | None:
        """Say so if what is listened to cannot bring this recorder's frames."""
        pipeline, port = self._pipeline, self._port
        # Direwolf goes on without its port. An open port alone may be a modem that is being fed.
        if pipeline and port and port.was_open and pipeline.began_by_printing(_IN_USE):
            return f"another program holds its KISS port {self._table.kiss}", ""
        if session.intake.is_all_garbage:
            return f"what comes from {self._table.kiss or self._table.kiss_file} is not KISS", ""
        return None

    def _start(self, session: Session) -> None:
        try:
            self._pipeline = session.start()
        except TrackerError as error:
            self._death, self._start_at_s = (str(error), ""), time.monotonic() + _LOOK_EVERY_S
        else:
            self._started_s = self._heard_s = time.monotonic()
            session.account.restarts += self._death is not None

    def _watch(self, pipeline: Pipeline, left_s: float) -> None:
        """Stop a pipeline of which a program has ended, and set the time of its next start."""
        lasted_s = time.monotonic() - self._started_s
        if not pipeline.has_ended:
            self._death = self._death if lasted_s < _STEADY_S else None
        elif left_s > _LAST_S or pipeline.failure():
            self._death = pipeline.early_end(), pipeline.log_end()
            self._judge(self._death)
            pipeline.stop(self._table.stop_s, self._stop.is_set)
            self._pause_s = _FIRST_PAUSE_S if lasted_s > _HEALTHY_S else self._pause_s
            self._pipeline, self._start_at_s = None, time.monotonic() + self._pause_s
            self._pause_s = min(2 * self._pause_s, _LONGEST_PAUSE_S)

    def _judge(self, trouble: tuple[str, str] | None, is_early: bool = False) -> None:
        """Set the fault and the problem. A decoder has some time, or its lead, to open its port."""
        silence = self._port.fault if self._port else None
        if not silence:
            self._heard_s = time.monotonic()
        elif not (trouble or is_early) and time.monotonic() - self._heard_s > _CONNECT_S:
            trouble = silence, self._pipeline.log_end() if self._pipeline else ""
        cause, log_end = trouble or (None, "")
        text = f"{cause}. Its log ends: {log_end}" if log_end else cause
        is_waiting = self._table.command and not self._pipeline
        self._fault = cause or silence or ("not yet started" if is_waiting else None)
        self.problem = text and printable(f"{self.label}: {text}")

    def _count(self, session: Session, is_on: bool) -> None:
        before_s, self._counted_s = self._counted_s, time.monotonic()
        account, span_s = session.account, self._counted_s - before_s if is_on else 0.0
        if self._fault:
            account.lost_s += span_s
        else:
            account.ran_s += span_s
        if self.problem:
            account.problem = self.problem.removeprefix(f"{self.label}: ")
        if is_on and self._counted_s - self._reported_s > _REPORT_EVERY_S:
            self._reported_s = self._counted_s
            session.report()

    def _end(self, is_over: bool) -> None:
        if not (session := self.session):
            return
        session.report()
        pipeline, port, self._pipeline, self._port = self._pipeline, self._port, None, None
        if pipeline:
            pipeline.stop(self._table.stop_s, self._stop.is_set)
        if port:
            port.close()
        deadline_s = time.monotonic() + _TAIL_S
        with suppress(TrackerError, OSError):  # A program may write its last frames as it ends.
            while self._is_begun and session.read_file() and time.monotonic() < deadline_s:
                time.sleep(0.01)
        self._aftercare.release(session, is_over)
        self.session, self._looked_s = None, -math.inf


def _is_same(one: Assignment, other: Assignment) -> bool:
    return (one.contact_id or one.start_s) == (other.contact_id or other.start_s)
