"""Follows the contents of the files that some settings name."""

import os
import stat
import time
from collections.abc import Iterable, Iterator, Mapping
from hashlib import file_digest
from pathlib import Path

_DEEPEST = 32
_COARSEST_STAMP_S = 2.0  # FAT keeps a file's time in steps this long.


def paths_in(value: object, home: Path, depth: int = 0) -> Iterator[Path]:
    """Yield a path for each text within checked settings, since any of them may name a file."""
    if isinstance(value, str | Path):
        yield home / os.path.expanduser(value)  # noqa: PTH111 (Path's raises for an unknown user)
    elif depth < _DEEPEST:
        for inner in _parts(value):
            yield from paths_in(inner, home, depth + 1)


def _parts(value: object) -> Iterable[object]:
    if isinstance(value, Mapping):
        return value.values()
    if isinstance(value, list | tuple | set | frozenset):
        return value
    # These are the fields of a pydantic model and of a dataclass.
    kind = type(value)
    names = getattr(kind, "model_fields", None) or getattr(kind, "__dataclass_fields__", ())
    return [getattr(value, name, None) for name in names]


class FileDigests:
    """Digests of files' contents. A file is read again only if its size or times have changed."""

    def __init__(self) -> None:
        self._known: dict[Path, tuple[object, str]] = {}

    def of(self, path: Path) -> str:
        """Return a file's digest, which is empty if there is no such file to read."""
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):  # Reading a device or a pipe may never end.
                return ""
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
            known_stamp, digest = self._known.get(path, (None, ""))
            if stamp != known_stamp:
                # A file this new could change again and keep its stamp.
                is_new = abs(time.time() - status.st_ctime) < _COARSEST_STAMP_S
                with path.open("rb") as stream:
                    digest = file_digest(stream, "blake2b").hexdigest()
                self._known[path] = None if is_new else stamp, digest
        except (OSError, ValueError):
            return ""
        return digest
