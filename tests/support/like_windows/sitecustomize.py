"""Makes Python look like Windows to tracker's code, in a process and all that it starts.

Python imports this as it starts, if its folder is on PYTHONPATH. Libraries still see Linux, since
they would otherwise call into Windows itself.
"""

import builtins
import errno
import fcntl
import mimetypes
import os
import re
import sys
import warnings
from pathlib import Path
from types import ModuleType, SimpleNamespace

OURS = re.compile(r"tracker(_\w+)?(\.|$)")
ABSENT_MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "syslog", "termios", "tty"}
ABSENT_NAMES = {
    "os": r"get(e?[ug]id|pgid|pgrp|loadavg)|set(sid|pgid|priority)|killpg|fork|nice|f?chown|fchmod"
    r"|O_(NOFOLLOW|NONBLOCK|DIRECTORY|CLOEXEC)|sched_\w+|tc\w+|statvfs|sysconf|uname|mkfifo"
    r"|p(read|write)|(fdata)?sync|[gs]et_blocking|register_at_fork|WNOHANG",
    "signal": r"SIG(?!INT|TERM|ABRT|_)\w+|alarm|pause|setitimer|pthread_\w+",
    "socket": r"AF_UNIX|SO_REUSEPORT|MSG_DONTWAIT",
    "select": r"e?poll",
    "time": r"tzset|clock_\w+|CLOCK_\w+",
    "sys": r"abiflags",
}


class Reduced(ModuleType):
    def __getattr__(self, name):
        if re.fullmatch(ABSENT_NAMES[self.__name__], name):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(real_import(self.__name__), name)


def locking(descriptor, mode, _bytes):
    try:
        fcntl.flock(descriptor, mode)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None


MODULES = {name: Reduced(name) for name in ABSENT_NAMES}
MODULES["sys"].platform, MODULES["os"].name = "win32", "nt"
MODULES["msvcrt"] = SimpleNamespace(
    locking=locking, LK_NBLCK=fcntl.LOCK_EX | fcntl.LOCK_NB, LK_UNLCK=fcntl.LOCK_UN
)


def import_(name, globals=None, locals=None, fromlist=(), level=0):
    if not level and OURS.match((globals or {}).get("__package__") or ""):
        if name in ABSENT_MODULES:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        if name in MODULES:
            return MODULES[name]
    return real_import(name, globals, locals, fromlist, level)


def refuse_open_files(event, arguments):
    """Windows neither renames, replaces nor deletes a file that is open."""
    if event in ("os.rename", "os.remove") and OURS.match(_caller()):
        held = {os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()}
        for path in arguments[: 2 if event == "os.rename" else 1]:
            if os.path.realpath(path) in held:
                raise PermissionError(errno.EACCES, "The file is in use", path)


def _caller():
    frame = sys._getframe(2)
    while frame.f_globals["__name__"].startswith("pathlib"):
        frame = frame.f_back
    return frame.f_globals["__name__"]


real_import, builtins.__import__ = builtins.__import__, import_
sys.addaudithook(refuse_open_files)
warnings.filterwarnings("error", category=EncodingWarning, module=OURS.pattern)
warnings.filterwarnings("ignore", category=EncodingWarning, append=True)
sys.stdout.reconfigure(encoding="cp1252")  # As when it is redirected.
mimetypes.add_type("text/plain", ".js")  # Some installers put this in the registry.
