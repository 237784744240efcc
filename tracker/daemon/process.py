"""Runs the daemon as this process: its signals, its log, and the rehearsal."""

import ctypes
import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue

from tracker.app import App
from tracker.daemon.lifecycle import Daemon
from tracker.daemon.logs import daemon_log
from tracker.daemon.setup import rehearsal_copy
from tracker.events import describe_failure
from tracker.operations.equipment import is_rehearsal
from tracker.store.engine.locks.leases import daemon_url
from tracker.workers import ALONE, Workers

log = logging.getLogger(__name__)

_SUPERVISE_S = 0.25


def run_daemon(
    app: App,
    station_names: Sequence[str] = (),
    standby: bool = False,
    live: bool = False,
    log_format: str | None = None,
    workers: Workers = ALONE,
) -> None:
    """Run the daemon in this process until SIGTERM or SIGINT. SIGHUP reloads it."""
    signals: SimpleQueue[int] = SimpleQueue()  # The one queue that a signal handler may use.
    signal.signal(signal.SIGHUP, lambda received, _: signals.put(received))
    # Until the daemon has started, a signal interrupts it, since a plugin may hang as it loads.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)  # For plugins that print.
    _share_one_heap()
    rehearsal = is_rehearsal(app.clock, live)
    app.db_url = daemon_url(app.db_url)

    ended = True
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        handler = stack.enter_context(daemon_log(app.clock))
        if rehearsal:
            app = stack.enter_context(rehearsal_copy(app))
        daemon = Daemon(app, handler, station_names, rehearsal, log_format, workers)
        if rehearsal:
            log.warning(
                "a rehearsal, on a copy of the database: sources, notifiers and hardware are off"
            )
        elif app.clock.speed > 1 and (app.settings.core.rotators or app.settings.core.radios):
            log.warning("the devices cannot keep up with a fast clock, so contacts will lose time")
        # A full collection stops every thread, so it is spared all that start-up has made.
        gc.freeze()
        gc.set_threshold(2000)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda received, _: signals.put(received))
        ended = obey(signals, daemon, standby)
    if not ended:
        sys.stdout.flush()
        os._exit(0)


def _share_one_heap() -> None:
    """Make threads share one heap. glibc gives each its own, and over months each would grow."""
    arena_max = -8
    with suppress(AttributeError, OSError):
        ctypes.CDLL(None).mallopt(arena_max, 1)


def obey(signals: SimpleQueue[int], daemon: Daemon, standby: bool = False) -> bool:
    """Run a daemon until a signal other than SIGHUP comes. Return False if a thread is stuck."""
    try:
        daemon.start(standby)
        while True:
            daemon.supervise()
            with suppress(Empty):
                if signals.get(timeout=_SUPERVISE_S) != signal.SIGHUP:
                    break
                daemon.reload()
    except BaseException as error:
        daemon.stop(describe_failure(error))
        raise
    return daemon.stop()
