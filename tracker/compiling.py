"""Compiles a function with numba, and keeps the result wherever it can."""

import contextlib
import os
import pickle
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
from numba import extending
from numba.core import caching

FunctionCache: Any = caching.FunctionCache
F = TypeVar("F", bound=Callable[..., Any])

# Fused and reordered arithmetic, but NaN still compares as it should.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc", "arcp"},
    "error_model": "numpy",
    "nogil": True,
}


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A full disk, or a file cut short by a power failure, must cost only a compilation."""

    sources: tuple[int, ...] = ()  # These are checksums of other files that the code comes from.

    def _index_key(self, *arguments: Any) -> Any:
        return *FunctionCache._index_key(self, *arguments), self.sources

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return FunctionCache.load_overload(self, *arguments)
        except (OSError, EOFError, pickle.UnpicklingError):
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            FunctionCache.save_overload(self, *arguments)


def compiled(function: F) -> F:
    """Compile a function with numba on its first call, and cache it on disk if possible."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(OSError, RuntimeError):  # Then it is compiled in every process.
        dispatcher._cache = _cache(function)  # What `cache=True` sets.
    return cast(F, dispatcher)


def compiled_with(function: F, versions: Mapping[Any, Any]) -> F:
    """Compile a function that calls plain ones. For each of those, its version is run in line."""
    options: Any = {"fastmath": _OPTIONS["fastmath"], "error_model": "numpy", "forceinline": True}
    for called, version in versions.items():
        extending.overload(called, jit_options=options, strict=False)(_chooser_of(version))
    dispatcher: Any = compiled(function)
    # numba would notice only a change to the function's own file.
    files = sorted({version.__code__.co_filename for version in versions.values()})
    with contextlib.suppress(OSError):
        dispatcher._cache.sources = tuple(crc32(Path(name).read_bytes()) for name in files)
    return cast(F, dispatcher)


def _chooser_of(version: Any) -> Callable[..., Any]:
    return lambda *_types: version


def _cache(function: Callable[..., Any]) -> _ForgivingCache:
    """Find a cache. numba tries NUMBA_CACHE_DIR, the source's folder and the user's cache.

    A hardened service can write to none of them, but has a temporary folder.
    """
    with contextlib.suppress(RuntimeError):
        return _ForgivingCache(function)
    config: Any = numba.config
    before = config.CACHE_DIR
    try:
        config.CACHE_DIR = str(_private_folder())
        return _ForgivingCache(function)
    finally:
        config.CACHE_DIR = before


def _private_folder() -> Path:
    """Return a temporary folder that nobody else can write to, since what is cached gets run."""
    if not hasattr(os, "getuid"):
        raise PermissionError("the temporary folder's owner cannot be checked")
    folder = Path(tempfile.gettempdir()) / f"tracker-numba-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o022:
        raise PermissionError(f"{folder} is not private")
    return folder
