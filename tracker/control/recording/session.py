"""One recorder's work on one contact: what it runs, what it has heard, and how it has fared."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from tracker.clock import Clock
from tracker.control.recording.folders import Folders
from tracker.control.recording.harvest import Harvest, HarvestItem
from tracker.control.recording.intake import Intake, KissFile
from tracker.control.recording.iq_files import IqFiles
from tracker.control.recording.pipeline import Pipeline
from tracker.control.recording.processes import notes_in
from tracker.control.sky_track import SkyTrack
from tracker.errors import TrackerError
from tracker.reception.placeholders import filled, values_of
from tracker.reception.records import Assignment, Recording
from tracker.settings.reception import RecorderSettings
from tracker.sources.settings import expanded


class CurveJob(NamedTuple):
    """The program that makes a Doppler curve, and what it is told of the home."""

    command: Sequence[str]
    values: Mapping[str, str]


@dataclass(frozen=True)
class Studio:
    """What all the recorders of a station share."""

    station: str
    clock: Clock
    folders: Folders
    harvest: Harvest
    curve_job: CurveJob


class Session:
    """One recorder's recording of one contact. `Aftercare` takes it over at the contact's end.

    `account` is how it has fared since the last `report`. `has_file` is cleared once what is added
    to the `kiss_file` belongs to another contact.
    """

    def __init__(
        self,
        table: RecorderSettings,
        studio: Studio,
        assignment: Assignment,
        track: SkyTrack | None = None,
        folder: Path | None = None,
    ) -> None:
        self.table, self.folder = table, folder or studio.folders.of(assignment)
        self.intake = Intake(table, assignment, track, studio.clock, studio.harvest)
        takes_frames = bool(table.kiss or table.kiss_file)
        self._blank = Recording(table.label, studio.folders.as_stored(self.folder), takes_frames)
        if table.kiss_file:
            self._blank.decoding = "pending"
        self.account, self.has_file = replace(self._blank), bool(table.kiss_file)
        self._studio = studio
        self._file: KissFile | None = None
        self._iq = IqFiles(table, self.folder)
        self._reported = 0, 0

    @property
    def assignment(self) -> Assignment:
        """The contact, as it last was."""
        return self.intake.assignment

    @cached_property
    def kiss_path(self) -> Path:
        """Where the `kiss_file` is. Raises TrackerError if that needs what is not known."""
        directory = self._studio.folders.in_home(self.table.directory)
        return directory / expanded(filled(self.table.kiss_file or "", self._values()))

    def make_folder(self) -> None:
        """Make the contact's folder. Raises OSError or TrackerError if it cannot."""
        kiss_name = self.kiss_path.name if self.table.kiss_file else None
        self._studio.folders.begin(self.folder, self.assignment, self.table.label, kiss_name)

    def start(self, is_after: bool = False) -> Pipeline:
        """Start the recorder's `command` or its `after`. Raises TrackerError if it cannot."""
        table, folders = self.table, self._studio.folders
        commands = table.after if is_after else table.command
        log = self.folder / f"{table.label}{'.after' if is_after else ''}.log"
        directory = folders.in_home(table.directory)
        return Pipeline(commands, self._values(), directory, log, notes_in(folders.home), is_after)

    def start_curve(self) -> Pipeline:
        """Start making the Doppler curve of its IQ. Raises TrackerError if it cannot."""
        (command, values), home = self._studio.curve_job, self._studio.folders.home
        job = {
            "table": self.table.model_dump(),
            "assignment": asdict(self.assignment),
            "folder": str(self.folder),
        }
        log = self.folder / f"{self.table.label}.doppler.log"
        values = {**values, "job": json.dumps(job)}
        return Pipeline([command], values, home, log, notes_in(home), is_low_priority=True)

    def watch_iq(self) -> None:
        """Note how its raw IQ has grown, which is all that tells when the samples were taken."""
        self._iq.note(self._iq.sizes(), self._studio.clock.now().timestamp())

    def read_file(self) -> bool:
        """Take in a little more of the `kiss_file`, and return whether that may not be all."""
        if not self.has_file:
            return False
        if not self._file:
            # The name does not come from the recorder's, which a reload may change.
            bookmark = self.folder / f".{crc32(str(self.table.kiss_file).encode()):08x}.read"
            self._file = KissFile(self.kiss_path, bookmark, self.intake)
        if not (self.table.command or self.table.after or self.kiss_path.exists()):
            raise TrackerError(f"its kiss_file {self.kiss_path} does not exist")
        return self._file.read()

    def shares_file_with(self, other: "Session") -> bool:
        """Return whether another contact is reading the same `kiss_file`."""
        if not (self.has_file and other.has_file) or self.folder == other.folder:
            return False
        try:
            return self.kiss_path == other.kiss_path
        except TrackerError:
            return False

    def report(self) -> None:
        """Queue the account to be added to the stored one."""
        counts = self.intake.garbled, self.intake.dropped
        garbled, dropped = counts[0] - self._reported[0], counts[1] - self._reported[1]
        account = replace(self.account, garbled=garbled, dropped=dropped)
        self.account, self._reported = replace(self._blank), counts
        self._studio.harvest.add(HarvestItem(self.assignment, self.table.label, account=account))

    def _values(self) -> dict[str, str]:
        return values_of(self.assignment, self.folder, self._studio.clock.now().timestamp())
