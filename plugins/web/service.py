"""The daemon's end of the server, which runs as a process of its own.

In a thread it would share the interpreter's lock, and a busy request could delay the rotator.
"""

import logging
import pickle
import subprocess
import sys
import threading
from typing import IO

from tracker.kit import TrackerError
from tracker.kit.daemon import ServiceContext

from .address import base_url, listen
from .limits import limited
from .tokens import load_tokens

log = logging.getLogger(__name__)

_CHECK_S = 1.0
_GRACE_S = 3.0


def supervise(context: ServiceContext) -> None:
    """Run the server as a child process until the daemon stops, and raise if it dies."""
    settings = context.settings["web"]
    tokens = load_tokens(context.app.home, settings)
    with (
        listen(settings) as listener,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "tracker_plugins.web.child"],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            process_group=0,  # So that Ctrl-C reaches only the daemon, which then stops it.
        ) as child,
    ):
        assert child.stdin
        threading.Thread(target=_relay, args=[child.stderr], name="web log", daemon=True).start()
        try:
            # A pickled copy keeps the daemon's settings, until a reload restarts the server.
            handed = limited(context.app), context.clock, settings, tokens, listener.fileno()
            pickle.dump(handed, child.stdin)
            child.stdin.flush()
            url = base_url(settings, listener)
            log.info("the dashboard is at %s/", url)
            context.report(url=url)
            while not context.wait(_CHECK_S):
                if child.poll() is not None:
                    raise TrackerError(f"the web server ended with status {child.returncode}")
            child.stdin.close()
            child.wait(_GRACE_S)
        except subprocess.TimeoutExpired:
            log.debug("the web server was still busy, and is killed")
        finally:
            child.kill()


def _relay(stream: IO[bytes]) -> None:
    """Copy the child's output into the daemon's log, so that the lines take its format."""
    for line in stream:
        log.warning("%s", line.decode(errors="replace").rstrip())
