"""Compiles a function with numba, and keeps the result wherever it can."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Fused and reordered arithmetic, but NaN still compares as it should.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc", "arcp"},
    "error_model": "numpy",
    "nogil": True,
}


def compiled(function: F) -> F:
    """numba tries NUMBA_CACHE_DIR, the source's folder and the user's cache, in that order.

    A hardened service can write to none of them, but has a temporary folder.
    """
    with contextlib.suppress(RuntimeError):
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    config: Any = numba.config
    before = config.CACHE_DIR
    try:
        config.CACHE_DIR = str(_private_folder())
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except (OSError, RuntimeError):
        return cast(F, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = before


def _private_folder() -> Path:
    """What is cached gets run, so nobody else may be able to write there."""
    if not hasattr(os, "getuid"):
        raise PermissionError("the temporary folder's owner cannot be checked")
    folder = Path(tempfile.gettempdir()) / f"tracker-numba-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o022:
        raise PermissionError(f"{folder} is not private")
    return folder
