"""The folder of each contact, and the removal of old recordings."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

from tracker.control.recording.processes import write_whole
from tracker.reception.placeholders import TLE_FILE
from tracker.reception.records import Assignment
from tracker.settings.reception import ReceptionSettings
from tracker.sources.settings import expanded

_OURS = ".tracker"  # It holds the folder's name, so that a copy of the folder is not ours.
_UNFINISHED = ".unfinished"
_MEASURED = ".measured"  # `after` may remove the IQ, so a curve is not made a second time.
_KEPT = ".kept"  # It holds the name of a recorder's kiss_file, which outlasts the settings.


class Folders:
    """The contacts' folders. One is unfinished until each of its recorders has run its `after`."""

    def __init__(self, home: Path, settings: ReceptionSettings) -> None:
        self.home = home.absolute()
        self.root = self.in_home(settings.folder)
        self._settings = settings
        self._sizes: dict[Path, tuple[int, int]] = {}  # By folder: when it changed, and its bytes.

    def in_home(self, path: str) -> Path:
        """Return the place that a setting means."""
        return self.home / expanded(path)

    def as_stored(self, folder: Path) -> str:
        """Return a folder as the database has it, so that a home can be moved."""
        return str(folder.relative_to(self.home) if folder.is_relative_to(self.home) else folder)

    def of(self, assignment: Assignment) -> Path:
        """Return a contact's folder. Its name has only a time and numbers."""
        start = f"{datetime.fromtimestamp(assignment.start_s, UTC):%Y-%m-%dT%H%M%SZ}"
        satellite = assignment.norad_id or f"id{assignment.satellite_id}"
        contact = assignment.contact_id or f"follow{assignment.station_id}"
        return self.root / f"{start}_{satellite}_{contact}"

    def begin(
        self, folder: Path, assignment: Assignment, recorder: str, kiss_name: str | None
    ) -> None:
        """Make a contact's folder if need be, and note there that a recorder has work to finish."""
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / f".{recorder}{_UNFINISHED}", json.dumps(asdict(assignment)))
        (folder / f".{recorder}{_MEASURED}").unlink(missing_ok=True)
        if is_new:
            write_whole(folder / _OURS, folder.name)
        if kiss_name:
            write_whole(folder / f".{recorder}{_KEPT}", kiss_name)
        if assignment.tle:
            write_whole(folder / TLE_FILE, assignment.tle)

    def finish(self, folder: Path, recorder: str) -> bool:
        """Note that a recorder has finished, and return whether all of that contact's have."""
        with suppress(OSError):
            (folder / f".{recorder}{_UNFINISHED}").unlink()
        return not _is_unfinished(folder)

    def note_measured(self, folder: Path, recorder: str) -> None:
        """Note that the Doppler curve of a recorder's IQ has been dealt with."""
        with suppress(OSError):
            (folder / f".{recorder}{_MEASURED}").touch()

    def is_measured(self, folder: Path, recorder: str) -> bool:
        """Return whether that was noted."""
        return (folder / f".{recorder}{_MEASURED}").exists()

    def has_kiss_file(self, folder: Path, recorder: str) -> bool:
        """Return whether a recorder had a `kiss_file` when it recorded into this folder."""
        return (folder / f".{recorder}{_KEPT}").exists()

    def unfinished(self) -> Iterator[tuple[Path, Assignment, str]]:
        """Yield the folder, the contact and the recorder of all work that is not finished."""
        for path in sorted(self.root.glob(f"*/.*{_UNFINISHED}")):
            with suppress(OSError, ValueError, TypeError):
                yield path.parent, Assignment(**json.loads(path.read_text("utf-8"))), path.stem[1:]

    def make_room(self) -> tuple[list[Path], str | None]:
        """Remove the oldest recordings until the cap and the floor are kept.

        It returns the folders that were emptied, and the problem if that was not enough.
        """
        ours = sorted(filter(_is_ours, self.root.glob("*")))
        cap_mb, emptied = self._settings.max_mb, []
        over_bytes = sum(map(self._bytes_in, ours)) - cap_mb * 1e6 if cap_mb else 0
        for folder in ours:
            if over_bytes <= 0 and not self._is_low():
                break
            if not _is_unfinished(folder):
                over_bytes -= self._bytes_in(folder)
                _empty(folder)
                emptied.append(folder)
                self._sizes.pop(folder, None)
        if self._is_low():
            return emptied, f"{self.root} has less free than reception.min_free_mb"
        return emptied, "they take more than reception.max_mb" if over_bytes > 0 else None

    def _is_low(self) -> bool:
        if not self.root.is_dir():
            return False
        return shutil.disk_usage(self.root).free < self._settings.min_free_mb * 1e6

    def _bytes_in(self, folder: Path) -> int:
        with suppress(OSError):
            changed_ns = folder.stat().st_mtime_ns
            if self._sizes.get(folder, (None,))[0] != changed_ns or _is_unfinished(folder):
                self._sizes[folder] = changed_ns, sum(p.lstat().st_size for p in _files_in(folder))
        return self._sizes.get(folder, (0, 0))[1]


def _is_ours(folder: Path) -> bool:
    with suppress(OSError):
        return not folder.is_symlink() and (folder / _OURS).read_bytes() == os.fsencode(folder.name)
    return False


def _is_unfinished(folder: Path) -> bool:
    return any(folder.glob(f".*{_UNFINISHED}"))


def _files_in(folder: Path) -> Iterator[Path]:
    """Yield the files and links below a folder. No link is followed."""
    for parent, folders, files in os.walk(folder):
        yield from (Path(parent, name) for name in files)
        yield from filter(Path.is_symlink, (Path(parent, name) for name in folders))


def _empty(folder: Path) -> None:
    """Remove all but the files of frames. A folder that keeps some is then no longer ours."""
    spared = {os.fsdecode(note.read_bytes()) for note in folder.glob(f".*{_KEPT}")}
    # The notes go last, so that a removal which is cut short can be taken up again.
    for path in sorted(_files_in(folder), key=lambda p: (p.suffix == _KEPT, p.name == _OURS)):
        if not (path.name in spared or path.name.endswith((".kiss", ".kss"))):
            with suppress(OSError):
                path.unlink()
    for parent, _, _ in os.walk(folder, topdown=False):
        with suppress(OSError):
            Path(parent).rmdir()
