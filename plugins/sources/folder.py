"""A watched folder. Each file is read when it appears or changes, and is never touched."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from pydantic import Field

from tracker.kit import TrackerError, load_document
from tracker.kit.sources import (
    Feed,
    HomePath,
    NotUpdatedError,
    Query,
    Reply,
    Source,
    SourceSettings,
)

_SETTLE_S = 1.0
_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".swp", "~")
_LITTER = ("thumbs.db", "desktop.ini")


class FolderSettings(SourceSettings):
    """The keys of a source whose kind is folder."""

    path: HomePath = Field(description="The folder to watch.")
    pattern: str = Field(default="*", description="Which of its files to read, in any case.")


def _version(path: Path) -> str:
    # The change time also covers new permissions, and a copy that keeps the old date.
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _read(path: Path, version: str, _: Mapping[str, str]) -> Reply:
    with suppress(FileNotFoundError):
        # A row cut short by a copy in progress could still look like a good one.
        age_s = time.time() - path.stat().st_mtime
        time.sleep(_SETTLE_S - age_s if 0 <= age_s < _SETTLE_S else 0)
        document = load_document(path)
        if _version(path) == version:
            return Reply(document)
    raise NotUpdatedError(f"{path} is still being written")


def _files(settings: FolderSettings) -> Iterator[Query]:
    try:
        paths = sorted(settings.path.iterdir())
    except OSError as error:
        raise TrackerError(f"cannot read the folder {settings.path}: {error.strerror}") from None
    for path in paths:
        name = path.name.lower()
        if name.startswith((".", "~$")) or name.endswith(_UNFINISHED) or name in _LITTER:
            continue
        with suppress(FileNotFoundError):
            if fnmatchcase(name, settings.pattern.lower()) and path.is_file():
                version = _version(path)
                yield Query(str(path), partial(_read, path, version), version)


def _build(settings: FolderSettings) -> Feed:
    return Feed(settings.path.name or "folder", partial(_files, settings))


SOURCE = Source("folder", FolderSettings, _build)
