"""How a live display is steered and stopped: by single keys, and by signals."""

import os
import re
import select
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_KEY = re.compile(r"\x1b[\[O][\d;]*(?P<code>[A-Za-z~])|(?P<plain>.)")


@contextmanager
def key_reader() -> Iterator[Callable[[], list[str]] | None]:
    """Yield a function that returns the keys pressed since its last call, or None if none can be.

    An arrow is named up, down, left or right. Ctrl-C still interrupts.
    """
    if sys.platform == "win32" or not _has_keyboard():
        yield None
        return
    import termios
    import tty

    descriptor = sys.stdin.fileno()

    def pressed() -> list[str]:
        text = ""
        with suppress(OSError):
            if _has_keyboard() and select.select([descriptor], [], [], 0)[0]:
                text = os.read(descriptor, 4096).decode("ascii", "ignore")
        return [key["plain"] or _ARROWS.get(key["code"], "") for key in _KEY.finditer(text)]

    found = termios.tcgetattr(descriptor)
    tty.setcbreak(descriptor)
    try:
        yield pressed
    finally:
        with suppress(termios.error):  # The terminal may have been closed.
            if _has_keyboard():
                termios.tcsetattr(descriptor, termios.TCSAFLUSH, found)


@contextmanager
def interrupted_by_signals() -> Iterator[None]:
    """Make a request to terminate, or the closing of the terminal, act as Ctrl-C does.

    This also handles SIGINT, which a script's background job starts out ignoring. Recorders would
    otherwise ignore it too, and SIGINT is how they are asked to finish.
    """
    hang_up = filter(None, [getattr(signal, "SIGHUP", None)])
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM, *hang_up):
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        yield


@contextmanager
def suspension_deferred() -> Iterator[Callable[[], bool]]:
    """Keep Ctrl-Z from stopping the program, and yield a function that says if it was pressed."""
    pressed: list[int] = []
    with ExitStack() as stack:
        if number := getattr(signal, "SIGTSTP", None):
            before = signal.signal(number, lambda *_: pressed.append(number))
            stack.callback(signal.signal, number, before)
        yield lambda: bool(pressed)


def suspend() -> None:
    """Stop as Ctrl-Z would have, and return when the shell resumes the job."""
    signal.raise_signal(signal.SIGTSTP)


def _has_keyboard() -> bool:
    """Whether input is a terminal that is ours. A job in the background is stopped if it tries."""
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except OSError:
        return True  # It is not the terminal that controls jobs.
