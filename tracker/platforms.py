"""What differs on Windows."""

import os
import re
import shlex
import sys

from tracker.errors import TrackerError


def is_posix() -> bool:
    """Return whether this system has the process groups and signals of POSIX."""
    return hasattr(os, "killpg")


def require_posix(feature: str) -> None:
    """Raise TrackerError, which names the feature, unless this system is POSIX."""
    if not is_posix():
        raise TrackerError(
            f"{feature} needs Linux or another POSIX system, for its signals and process groups"
        )


def shell_word(text: str) -> str:
    """Quote one word of a command that the user is to type. cmd.exe knows no single quotes."""
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w:\\/.-]+", text) else '"{}"'.format(text.replace('"', '""'))
