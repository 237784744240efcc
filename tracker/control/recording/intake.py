"""Takes KISS from a port or a file, and gives each frame its time and its place in the sky."""

import os
import socket
import stat
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO
from zlib import crc32

from tracker.clock import Clock
from tracker.control.devices import cause_of
from tracker.control.recording.harvest import Harvest, HarvestItem
from tracker.control.recording.processes import write_whole
from tracker.control.sky_track import SkyTrack
from tracker.reception.ax25 import addresses_of, is_one_of
from tracker.reception.kiss import KissFrame, KissReader
from tracker.reception.records import Assignment, ReceivedFrame
from tracker.settings.reception import RecorderSettings

FRAMES_PER_S, BURST_FRAMES = 2000, 20_000  # From a port, more than this is a flood.

_CHUNK_BYTES = 16_384
_RESTS_PER_WORK = 4  # However much comes, reading it takes a fifth of the interpreter at most.
_GATHER_S = 0.01  # Frames that come within this time are dealt with together.
_POLL_S = 0.05
_CONNECT_S = 1.0
_DRAIN_S = 0.5
_COMPARED_BYTES = 64
_GREETING_BYTES = 4096  # A modem may say this much before its first frame.


class Intake:
    """Makes one recorder's frames in one contact ready to be stored. The counts only grow."""

    def __init__(
        self,
        table: RecorderSettings,
        assignment: Assignment,
        track: SkyTrack | None,
        clock: Clock,
        harvest: Harvest,
    ) -> None:
        self.assignment, self.harvest = assignment, harvest
        self.frames = self.garbled = self.dropped = 0
        self.is_live = True  # Whether frames are decoded as they come from the air.
        self._table, self._track, self._clock = table, track, clock
        self._read_bytes = 0

    @property
    def is_all_garbage(self) -> bool:
        """Whether much has come, and none of it was a frame."""
        is_empty = not (self.frames or self.dropped)
        return is_empty and self.garbled > 0 and self._read_bytes > _GREETING_BYTES

    def read(self, reader: KissReader, data: bytes) -> list[KissFrame]:
        """Feed a reader, and count what was no frame."""
        before = reader.garbled
        found = reader.feed(data)
        self.garbled += reader.garbled - before
        self._read_bytes += len(data)
        return found

    def take(self, found: Sequence[KissFrame], on_stored: Callable[[], None] | None = None) -> None:
        """Queue frames that have just come."""
        if not found:
            return
        now_s, look = self._clock.now().timestamp(), cache(self._look)
        frames = []
        for data, stamp_s in found:
            time_s = self._time_s(stamp_s, now_s)
            source, destination = addresses_of(data) or (None, None)
            is_theirs = not self._table.callsigns or is_one_of(source, self._table.callsigns)
            when = time_s or min(self.assignment.end_s, now_s)
            frames.append(ReceivedFrame(when, data, source, destination, *look(time_s), is_theirs))
        self.frames += len(frames)
        self.harvest.add(
            HarvestItem(self.assignment, self._table.label, frames, on_stored=on_stored)
        )

    def _time_s(self, stamp_s: float | None, now_s: float) -> float | None:
        """Return when a frame was on the air. A stamp outside the contact tells nothing."""
        start_s, end_s = self.assignment.start_s - self._table.lead_s, self.assignment.end_s
        if stamp_s and start_s <= stamp_s <= end_s:
            return stamp_s
        return now_s if self.is_live else None

    def _look(self, time_s: float | None) -> tuple[float | None, float | None]:
        if not (time_s and self._track):
            return None, None
        look = self._track.at(time_s)
        return look.azimuth_deg.item(), look.elevation_deg.item()


class KissPort:
    """Listens to a TCP port in a thread of its own, and connects again whenever it must.

    `fault` says why it is not connected. `was_open` tells if the first try worked, once it is over.
    """

    def __init__(self, address: tuple[str, int], intake: Intake) -> None:
        self._address, self._intake = address, intake
        self._place = "its KISS port {}:{}".format(*address)
        self.fault: str | None = f"{self._place} is not yet connected"
        self.was_open: bool | None = None
        self._allowed, self._allowed_s = float(BURST_FRAMES), time.monotonic()
        self._stop, self._last_s = threading.Event(), 0.0
        self._thread = threading.Thread(target=self._listen, name=self._place, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Take what has come already, and hang up."""
        self._last_s = time.monotonic() + _DRAIN_S
        self._stop.set()
        self._thread.join(_CONNECT_S + 2 * _DRAIN_S)

    def _listen(self) -> None:
        while not self._stop.is_set():
            try:
                with socket.create_connection(self._address, _CONNECT_S) as link:
                    self.fault, self.was_open = None, self.was_open is not False
                    self._receive(link)
                self.fault = f"{self._place} is unreachable: it hung up"
            except Exception as error:
                self.fault = f"{self._place} is unreachable: {cause_of(error)}"
                self.was_open = bool(self.was_open)
            self._stop.wait(_POLL_S)

    def _receive(self, link: socket.socket) -> None:
        link.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        reader = KissReader()
        while not (self._stop.is_set() and time.monotonic() > self._last_s):
            # What a modem sends after the end may belong to the next contact.
            is_last = self._stop.is_set()
            link.settimeout(0 if is_last else _POLL_S)
            try:
                data = link.recv(_CHUNK_BYTES)
            except (TimeoutError, BlockingIOError):
                if is_last:
                    return
                continue
            if not data:
                return
            began_s = time.thread_time()
            self._take(self._intake.read(reader, data))
            if is_last and len(data) < _CHUNK_BYTES:
                return
            time.sleep(max(_RESTS_PER_WORK * (time.thread_time() - began_s), _GATHER_S))

    def _take(self, found: list[KissFrame]) -> None:
        before_s, self._allowed_s = self._allowed_s, time.monotonic()
        self._allowed = min(
            self._allowed + FRAMES_PER_S * (self._allowed_s - before_s), BURST_FRAMES
        )
        kept = [] if self._intake.harvest.is_full else found[: int(self._allowed)]
        self._allowed -= len(kept)
        self._intake.dropped += len(found) - len(kept)
        self._intake.take(kept)


class KissFile:
    """Follows a file as it grows. `bookmark` keeps the place up to which its frames are stored.

    The bytes before that place are kept as a checksum, which shows a file that was written anew.
    """

    def __init__(self, path: Path, bookmark: Path, intake: Intake) -> None:
        self._path, self._bookmark, self._intake = path, bookmark, intake
        self._reader, self._place = KissReader(), (0, 0)
        is_own = path.is_relative_to(bookmark.parent)
        # Once the contact is over, what came to a file outside its folder may have come since.
        if is_own or intake.is_live:
            with suppress(OSError, ValueError):
                offset, checksum = map(int, bookmark.read_text("utf-8").split())
                self._place = offset, checksum
                return
        if not is_own:  # What it holds already was heard at another time.
            with suppress(OSError), self._open() as file:
                self._place = _place_in(file, file.seek(0, os.SEEK_END))
            self._keep(self._place)

    def read(self) -> bool:
        """Take in a little more, and return whether that may not be all. It may raise OSError."""
        if self._intake.harvest.is_full:
            return True
        began_s = time.thread_time()
        with suppress(FileNotFoundError), self._open() as file:
            if _place_in(file, self._place[0]) != self._place:
                self._reader, self._place = KissReader(), _place_in(file, 0)
            found = self._intake.read(self._reader, data := file.read(_CHUNK_BYTES))
            offset = self._place[0] + len(data)
            self._place = _place_in(file, offset)
            resumed = _place_in(file, offset - self._reader.pending_bytes)
            self._intake.take(found, partial(self._keep, resumed))
            time.sleep(_RESTS_PER_WORK * (time.thread_time() - began_s))
            return len(data) == _CHUNK_BYTES
        return False

    def _open(self) -> BinaryIO:
        if not stat.S_ISREG(self._path.stat().st_mode):
            raise OSError(f"its kiss_file {self._path} is not a plain file")
        return self._path.open("rb")

    def _keep(self, place: tuple[int, int]) -> None:
        with suppress(OSError):
            write_whole(self._bookmark, "{} {}".format(*place))


def _place_in(file: BinaryIO, offset: int) -> tuple[int, int]:
    """Go to an offset, and return it with the checksum of what comes just before it."""
    start = file.seek(max(0, offset - _COMPARED_BYTES))
    return offset, crc32(file.read(offset - start))
