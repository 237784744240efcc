"""Locks for an SQLite database, each on a file in a folder beside it."""

import fcntl
import os
import resource
import time
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection

from tracker.errors import DatabaseError
from tracker.store.engine.locks.base import Locks

_FEW_LOCKS = 100
_FIRST_HIGH_DESCRIPTOR = 1024


class FileLocks(Locks):
    """Locks that the kernel holds on files, by `flock`."""

    def __init__(self, database_path: Path) -> None:
        super().__init__()
        self._folder = Path(f"{database_path.resolve()}.locks")
        self._descriptors: dict[str, int] = {}
        self._confirmed: tuple[int, int] | None = None

    def take(self, name: str) -> bool:
        """Lock the file of this name. Return False if another process has it."""
        if name not in self.held:
            try:
                self._folder.mkdir(exist_ok=True)
                descriptor = os.open(self._folder / name, os.O_RDWR | os.O_CREAT, 0o666)
            except OSError as error:
                raise DatabaseError(f"cannot lock {error.filename}: {error.strerror}") from None
            if not _lock(descriptor, fcntl.LOCK_EX):
                os.close(descriptor)
                return False
            if len(self.held) >= _FEW_LOCKS:
                descriptor = _moved_high(descriptor, len(self.held))
            self._descriptors[name] = descriptor
            self.held.add(name)
        return True

    def release(self, name: str) -> None:
        """Close the lock's file, which unlocks it."""
        self.held.remove(name)
        os.close(self._descriptors.pop(name))

    def is_taken(self, name: str) -> bool:
        """Return whether any process has locked the file of this name."""
        try:
            with (self._folder / name).open() as file:
                return not _lock(file.fileno(), fcntl.LOCK_SH)
        except FileNotFoundError:
            return False

    def confirm(self) -> None:
        """Drop each lock whose file has been deleted, since it keeps nobody out."""
        before, self._confirmed = self._confirmed, None
        with suppress(OSError):
            folder = self._folder.stat()
            # Any deletion changes the folder's time, unless it falls within the same tick.
            if time.time() - folder.st_mtime > 2:
                self._confirmed = folder.st_ino, folder.st_mtime_ns
        if before and before == self._confirmed:
            return
        for name, descriptor in list(self._descriptors.items()):
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), (self._folder / name).stat()):
                    continue
            self.release(name)

    def assert_held(self, connection: Connection) -> None:
        """Do nothing: the kernel takes no lock from a living process."""

    def close(self) -> None:
        """Unlock all files."""
        for name in list(self.held):
            self.release(name)


def _moved_high(descriptor: int, held: int) -> int:
    """Move a descriptor above 1023, to leave sockets the low numbers that select() needs."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = _FIRST_HIGH_DESCRIPTOR + held + 1
    try:
        if 0 <= soft < needed:
            resource.setrlimit(resource.RLIMIT_NOFILE, (needed, hard))
        return fcntl.fcntl(descriptor, fcntl.F_DUPFD_CLOEXEC, _FIRST_HIGH_DESCRIPTOR)
    except (OSError, ValueError):
        raise DatabaseError(
            f"each station needs an open file, and the limit of {hard:,} is too low: raise "
            "ulimit -Hn, choose stations with `station`, or use PostgreSQL"
        ) from None
    finally:
        os.close(descriptor)


def _lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
