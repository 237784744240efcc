"""Finds and ends all the processes of a pipeline, even one that an earlier daemon has left."""

import json
import logging
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self
from uuid import uuid4

import psutil

from tracker.text import count

log = logging.getLogger(__name__)

MARK = "TRACKER_RECORDING"  # Each process inherits this variable, wherever it goes.

_POLL_S = 0.02
_TERMINATE_AFTER = 0.6  # SIGTERM follows SIGINT after this share of the time that is allowed.
_KILL_S = 2.0
_HURRIED_S = 2.5  # During a shutdown, no signal is waited on for longer.
_LEFTOVER_S = 2.0


@dataclass
class Family:
    """A pipeline's processes: its process group, their descendants, and all that bear its mark.

    `owner` and `leader` are each a process id with that process's start, since ids are used again.
    """

    mark: str = field(default_factory=lambda: uuid4().hex)
    owner: tuple[int, float] = field(default_factory=lambda: _identity(os.getpid()))
    leader: tuple[int, float] | None = None

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the note that `write` has left."""
        mark, owner, leader = json.loads(path.read_text("utf-8")).values()
        return cls(mark, tuple(owner), leader and tuple(leader))

    def write(self, folder: Path) -> None:
        """Leave a note, by which a later daemon finds the processes."""
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / self.mark, json.dumps(asdict(self)))

    def led_by(self, pid: int) -> None:
        """Note the first process, whose number is that of the group."""
        self.leader = _identity(pid)

    def end(self, patience_s: float, is_hurried: Callable[[], bool] = lambda: False) -> int:
        """Interrupt the processes, then terminate them, then kill them. Return their number.

        A shutdown may begin meanwhile, so `is_hurried` is asked as it waits.
        """
        seen: set[psutil.Process] = set()
        for number, wait_s in (
            (signal.SIGINT, _TERMINATE_AFTER * patience_s),
            (signal.SIGTERM, (1 - _TERMINATE_AFTER) * patience_s),
            *[(signal.SIGKILL, _KILL_S / 2)] * 2,  # One may have forked meanwhile.
        ):
            seen |= set(self._members())
            if not (living := list(filter(_is_living, seen))):
                break
            for process in living:
                with suppress(psutil.Error):
                    process.send_signal(number)
            sent_s = time.monotonic()
            while any(map(_is_living, living)) and time.monotonic() - sent_s < (
                min(wait_s, _HURRIED_S) if is_hurried() else wait_s
            ):
                time.sleep(_POLL_S)
        return len(seen)

    def _members(self) -> Iterator[psutil.Process]:
        group = None
        if self.leader and (_is_running(self.leader) or not psutil.pid_exists(self.leader[0])):
            group = self.leader[0]
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if os.getpgid(pid) == group or process.environ().get(MARK) == self.mark:
                    yield from filter(_is_living, [process, *process.children(recursive=True)])


def notes_in(home: Path) -> Path:
    """Return the folder with a note for each pipeline that runs."""
    return home / "running"


def end_leftovers(home: Path) -> None:
    """End the pipelines whose daemon has died."""
    ended = 0
    for path in notes_in(home).glob("[0-9a-f]" * 32):
        with suppress(OSError, ValueError, TypeError):
            family = Family.read(path)
            if not (_is_running(family.owner) and _is_living(psutil.Process(family.owner[0]))):
                ended += family.end(_LEFTOVER_S)
                path.unlink()
    if ended:
        log.warning("ended %s that a dead daemon had left recording", count(ended, "program"))


def write_whole(path: Path, text: str) -> None:
    """Replace a small file whole or not at all."""
    draft = path.with_name(f"{path.name}.new")
    draft.write_text(text, "utf-8")
    draft.replace(path)


def _identity(pid: int) -> tuple[int, float]:
    # The start is counted from the boot, since its date would change when the clock is set.
    return pid, psutil.Process(pid).create_time() - psutil.boot_time()


def _is_running(identity: tuple[int, float]) -> bool:
    with suppress(psutil.Error):
        return abs(_identity(identity[0])[1] - identity[1]) < 2
    return False


def _is_living(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
