"""Locks for an SQLite database, each on a file in a folder beside it."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection

from tracker.errors import DatabaseError
from tracker.store.engine.locks.base import Locks

_FEW_LOCKS = 100
_FIRST_HIGH_DESCRIPTOR = 1024


class FileLocks(Locks):
    """Locks that the kernel holds on files, by `flock`, or on Windows by `msvcrt.locking`."""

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
            if not _lock(descriptor):
                os.close(descriptor)
                return False
            if len(self.held) >= _FEW_LOCKS:
                descriptor = _moved_high(descriptor, len(self.held))
            self._descriptors[name] = descriptor
            self.held.add(name)
        return True

    def release(self, name: str) -> None:
        """Unlock the lock's file, and close it."""
        self.held.remove(name)
        _unlock(self._descriptors.pop(name))

    def is_taken(self, name: str) -> bool:
        """Return whether any process has locked the file of this name."""
        try:
            descriptor = os.open(self._folder / name, os.O_RDONLY)
        except FileNotFoundError:
            return False
        try:
            return not _lock(descriptor, is_shared=True)
        finally:
            _unlock(descriptor)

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
    if sys.platform == "win32":  # There, sockets are not numbered with files.
        return descriptor
    import fcntl
    import resource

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


def _lock(descriptor: int, is_shared: bool = False) -> bool:
    """Lock an open file without waiting. Return False if another process has it."""
    if sys.platform == "win32":
        import msvcrt

        try:
            # It has no shared locks. The byte that it locks need not exist.
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
    else:
        import fcntl

        try:
            fcntl.flock(descriptor, (fcntl.LOCK_SH if is_shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


def _unlock(descriptor: int) -> None:
    """Close a file, and give up its lock if it has one."""
    if sys.platform == "win32":  # Windows may take its time over the locks of a closed file.
        import msvcrt

        with suppress(PermissionError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
    os.close(descriptor)
