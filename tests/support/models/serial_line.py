"""Puts a model at one end of a pty, and Debian's rigctld or rotctld at the other."""

import os
import pty
import select
import shutil
import socket
import subprocess
import threading
import time
import tty
from pathlib import Path

from tests.support.dummies import until
from tests.support.project import missing

_BITS_PER_BYTE = 10


class SerialDevice:
    """A device that runs inside `with`, where Hamlib serves it on `port`.

    A subclass names Hamlib's `program` and `model`, and writes `split` and `reply`. Bytes take as
    long as they would at `baud`. `options` go to Hamlib's program.
    """

    program: str
    model: int
    baud = 19200
    thinking_s = 0.003

    def __init__(self, *options):
        self.options = options
        self.lock = threading.Lock()  # Hold it to change the device as its operator would.

    def split(self, received):
        """Returns the first whole command, or None, and the bytes that are left."""
        raise NotImplementedError

    def reply(self, command):
        """Obeys a command, and returns the bytes of its answer, if it has one."""
        raise NotImplementedError

    def __enter__(self):
        if not shutil.which(self.program):
            missing(f"{self.program}, from libhamlib-utils")
        self._ours, self._theirs = pty.openpty()
        tty.setraw(self._theirs)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        line = ["-m", str(self.model), "-r", os.ttyname(self._theirs)]
        address = ["-T", "127.0.0.1", "-t", str(self.port)]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._hamlib = subprocess.Popen([self.program, *line, *address, *self.options], **quiet)
        try:
            until(self._is_listening)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._hamlib.kill()
        self._hamlib.wait()
        self._stop.set()
        self._thread.join()
        os.close(self._ours)
        os.close(self._theirs)

    def _is_listening(self):
        # Connecting would not do: when its last client leaves, rigctld closes the radio.
        assert self._hamlib.poll() is None, f"{self.program} could not start"
        sockets = [row.split() for row in Path("/proc/net/tcp").read_text().splitlines()]
        return any(row[1].endswith(f":{self.port:04X}") and row[3] == "0A" for row in sockets)

    def _serve(self):
        received = b""
        while not self._stop.is_set():
            command, received = self.split(received)
            if command is None:
                if select.select([self._ours], [], [], 0.05)[0]:
                    received += os.read(self._ours, 4096)
                continue
            time.sleep(self.thinking_s + len(command) * _BITS_PER_BYTE / self.baud)
            with self.lock:
                answer = self.reply(command) or b""
            time.sleep(len(answer) * _BITS_PER_BYTE / self.baud)
            os.write(self._ours, answer)
