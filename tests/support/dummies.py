"""Hamlib's dummy devices, and servers that answer as a test tells them to, on loopback."""

import shutil
import socket
import socketserver
import subprocess
import threading
import time
from contextlib import suppress

from tests.support.databases import free_port
from tests.support.project import missing


def until(condition, timeout_s=60):
    """Waits for a true result, and returns it."""
    deadline_s = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(0.05)
    return result


class Dummy:
    """rotctld or rigctld. `ask` goes through a connection of its own."""

    def __init__(self, program, *options):
        if not shutil.which(program):
            missing(f"{program}, from libhamlib-utils")
        self.port = free_port()
        self._command = [program, "-m", "1", "-T", "127.0.0.1", "-t", str(self.port), *options]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        self._process = subprocess.Popen(self._command, stderr=subprocess.DEVNULL)
        self._stream = until(self._connect)

    def kill(self):
        self._process.kill()
        self._process.wait()
        self._stream.close()

    def ask(self, command, lines=1):
        self._stream.write(f"{command}\n")
        self._stream.flush()
        return [self._stream.readline().strip() for _ in range(lines)]

    def position(self):
        return tuple(map(float, self.ask("p", 2)))

    def _connect(self):
        assert self._process.poll() is None, "it could not start"
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 30) as link:
            return link.makefile("rw")
        return None


class Scripted(socketserver.ThreadingTCPServer):
    """`answer(line)` gives the reply, or None for silence. `heard` has every line."""

    daemon_threads = allow_reuse_address = True

    def __init__(self, answer, port=0):
        self.answer, self.heard = answer, []
        super().__init__(("127.0.0.1", port), _Handler)
        self.port = self.server_address[1]
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(socketserver.StreamRequestHandler):
    def handle(self):
        with suppress(OSError):
            for line in self.rfile:
                self.server.heard.append(command := line.decode().strip())
                if (reply := self.server.answer(command)) is not None:
                    self.wfile.write(reply.encode("latin-1"))


class InstantRotator:
    """An `answer` for a rotator that is at once where it is sent, unless it is jammed."""

    def __init__(self):
        self.at, self.jammed = ["0", "0"], False

    def __call__(self, line):
        if line == "p":
            return "{}\n{}\n".format(*self.at)
        if line.startswith("P") and not self.jammed:
            self.at = line.split()[1:]
        return "RPRT 0\n"
