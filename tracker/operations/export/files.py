"""Writes a file so that a failure spoils no older one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tracker.errors import TrackerError


@dataclass(frozen=True)
class Written:
    """The file that was written."""

    path: Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield the path of a draft, which replaces `path` only once it has been written whole."""
    if path.exists() and not path.is_file():
        raise TrackerError(f"{path} is not a plain file")
    target = path.resolve()
    draft = target.with_name(f".tracker-{os.getpid()}.part")
    try:
        draft.touch()  # A place that cannot be written is refused before the work, not after.
        draft.unlink()
        yield draft
        draft.replace(target)
    except OSError as error:
        raise TrackerError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if draft.exists():
            draft.unlink()
