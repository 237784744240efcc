"""Backing up, restoring and upgrading the database. None of them upgrades it in passing."""

import os
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, TrackerError, blaming
from tracker.operations.export.files import Written
from tracker.operations.requests import Request, use_case
from tracker.store.daemons import slot_lock
from tracker.store.engine import backup, migrate
from tracker.store.engine.database import Database
from tracker.store.engine.locks import open_locks

_SLOTS_CHECKED = 64


class BackupRequest(Request):
    """Where to put a backup."""

    file: Annotated[
        str | None, About("A file or a folder. Default: the home's backups/.", "FILE", local=True)
    ] = None
    force: Annotated[bool, About("Replace the file if it exists.")] = False


class RestoreRequest(Request):
    """A backup to restore."""

    file: Annotated[Path, About("The backup.", "FILE", local=True)]


@dataclass(frozen=True)
class Restored:
    """The backup that was restored, and the file that keeps what it replaced, if there was any."""

    path: Path
    kept: Path | None


@dataclass(frozen=True)
class Upgraded:
    """The database's schema before, which is None for a new one, and after."""

    before: str | None
    after: str


@use_case
def back_up_database(app: App, request: BackupRequest, now: datetime) -> Written:
    """Copy the database into an SQLite file. A daemon may be running."""
    target = Path(request.file) if request.file else None
    if target and request.file and request.file.endswith(("/", os.sep)):
        target.mkdir(parents=True, exist_ok=True)
    with blaming("file"):
        return Written(_back_up(app, target, request.force))


@use_case
def restore_database(app: App, request: RestoreRequest, now: datetime) -> Restored:
    """Replace everything in the database with a backup. What was there is kept in a file."""
    if not request.file.is_file():
        cause = "it is not a plain file" if request.file.exists() else "No such file or directory"
        raise RequestError("file", f"cannot read {request.file}: {cause}")
    app.close()  # A damaged file is moved away, and no connection may follow it there.
    with blaming("file"):
        return Restored(request.file, _restore(app, request.file))


def _back_up(app: App, target: Path | None = None, overwrite: bool = False) -> Path:
    """Write a backup to `target`, which is a file or a folder, by default the home's backups/."""
    with closing(Database(app.db_url)) as database:
        if database.path and not database.path.exists():
            raise TrackerError(f"there is no database at {database.path} yet")
        if target is None or target.is_dir():
            target = _new_file(target or app.home / "backups", "tracker")
        if _is_itself(database, target):
            raise TrackerError(f"{target} is the database itself")
        if target.exists() and not (overwrite and target.is_file()):
            raise TrackerError(f"{target} exists: choose another name, or give `force`")
        target.parent.mkdir(parents=True, exist_ok=True)
        backup.back_up(database, target)
    return target


def _restore(app: App, path: Path) -> Path | None:
    """Restore a backup, and return the file that keeps what it replaced, if there was anything."""
    with closing(Database(app.db_url)) as database:
        if _is_itself(database, path):
            raise TrackerError(f"{path} is the database itself")
        _require_no_daemon(database)
        # In the home, since /tmp is often memory, and a small computer has little.
        app.home.mkdir(parents=True, exist_ok=True)
        with (
            TemporaryDirectory(prefix=".restore-", dir=app.home) as folder,
            closing(backup.open_backup(path, Path(folder))) as copy,
        ):
            kept = _set_aside(app, database)
            migrate.make_ready(database)
            backup.restore(copy, database)
    return kept


@use_case
def upgrade_database(app: App, request: Request, now: datetime) -> Upgraded:
    """Bring the database to this release's schema. An SQLite file is backed up first."""
    with closing(Database(app.db_url)) as database:
        before, newest = migrate.stored_revision(database), migrate.known_revisions()[-1]
        if before not in (None, newest):
            migrate.upgrade(database)
        migrate.make_ready(database)
    return Upgraded(before, newest)


def _require_no_daemon(database: Database) -> None:
    """Refuse if a daemon is running. Only the locks are asked, since tables may be damaged."""
    with closing(open_locks(database)) as locks:
        if any(locks.is_taken(slot_lock(slot)) for slot in range(_SLOTS_CHECKED)):
            raise TrackerError(f"a daemon is using {database.label}: stop it first")


def _set_aside(app: App, database: Database) -> Path | None:
    if database.path and database.path.exists() and backup.damage(database.path):
        kept = _new_file(database.path.parent, f"{database.path.stem}-damaged")
        for suffix in ("-wal", "-shm", "-journal", ""):
            if (part := Path(f"{database.path}{suffix}")).exists():
                part.rename(f"{kept}{suffix}")
        return kept
    if migrate.stored_revision(database) is None:
        return None
    return _back_up(app, _new_file(app.home / "backups", "before-restore"))


def _is_itself(database: Database, path: Path) -> bool:
    return bool(database.path) and Path(str(database.path)).resolve() == path.resolve()


def _new_file(folder: Path, prefix: str) -> Path:
    stem = f"{prefix}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    paths = (folder / (f"{stem}-{n}.db" if n > 1 else f"{stem}.db") for n in count(1))
    return next(path for path in paths if not path.exists())
