"""The files of IQ that a recorder writes, and the notes on how they grew."""

import json
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from tracker.reception.growth import Look
from tracker.settings.reception import RecorderSettings

_NOTE_EVERY_S = 1.0


class IqFiles:
    """One recorder's IQ in one contact's folder. The notes outlast the daemon."""

    def __init__(self, table: RecorderSettings, folder: Path) -> None:
        self._table, self._folder = table, folder
        self._notes = folder / f".{table.label}.growth"
        self._sizes: dict[str, int] = {}
        self._best: dict[str, Look] = {}
        self._noted_s = 0.0

    def paths(self) -> list[Path]:
        """Return the files that there are now."""
        found = self._folder.glob(self._table.iq_pattern)
        return sorted(path for path in found if not path.name.startswith(".") and path.is_file())

    def sizes(self) -> dict[str, int]:
        """Return the size of each raw file, by its name. Other kinds know their own time."""
        with suppress(OSError):
            if self._table.iq_bytes_a_second:
                return {self.name_of(path): path.stat().st_size for path in self.paths()}
        return {}

    def name_of(self, path: Path) -> str:
        """Return a file's name in the notes."""
        return str(path.relative_to(self._folder))

    def note(self, sizes: dict[str, int], now_s: float) -> None:
        """Take the `sizes` of just before now, and write down the best look of each second."""
        bytes_a_second = self._table.iq_bytes_a_second
        for name, size_bytes in sizes.items():
            if size_bytes > self._sizes.get(name, size_bytes):
                looks = self._best.get(name), Look(now_s, size_bytes)
                self._best[name] = min(filter(None, looks), key=lambda k: k.start_s(bytes_a_second))
        self._sizes = sizes
        if self._best and abs(now_s - self._noted_s) >= _NOTE_EVERY_S:
            with suppress(OSError), self._notes.open("a", encoding="utf-8") as file:
                file.writelines(json.dumps([n, *look]) + "\n" for n, look in self._best.items())
            self._best, self._noted_s = {}, now_s

    def looks(self) -> dict[str, list[Look]]:
        """Return all that was written down, by file."""
        found = defaultdict(list)
        with suppress(OSError), self._notes.open(encoding="utf-8", errors="replace") as file:
            for line in file:
                with suppress(ValueError, TypeError):  # A power cut may have spoilt a line.
                    name, time_s, size_bytes = json.loads(line)
                    found[name].append(Look(float(time_s), int(size_bytes)))
        return found
