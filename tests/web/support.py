"""What the tests of the web plugin share."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager

from tests.dummies import until

NOW = "2021-02-07T20:50:00Z"  # Seven minutes before XI-IV rises over Tokyo.
TOKEN = "a-token-for-the-tests"


@contextmanager
def running(log, *arguments):
    """`tracker` as a process, with its standard error in the file `log`."""
    with log.open("w") as file:
        command = [sys.executable, "-m", "tracker", *map(str, arguments)]
        process = subprocess.Popen(command, stderr=file, env=os.environ | {"NO_COLOR": "1"})
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def is_closed(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(url.rpartition(":")[2]))) != 0


def announced_url(log):
    line = until(lambda: [one for one in log.read_text().splitlines() if "dashboard is at" in one])
    return line[-1].split()[-1].rstrip("/")
