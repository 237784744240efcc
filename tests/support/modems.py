"""A modem's KISS port on loopback, and the processes that a recorder has started."""

import socket
import threading
from contextlib import suppress

import psutil

from tests.support.dummies import until


class Modem:
    """It takes one client at a time, as Direwolf's port would."""

    def __init__(self):
        self._server = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._server.getsockname()[1]}"
        self.client = None
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()
        self.hang_up()

    def send(self, data):
        until(lambda: self.client).sendall(data)

    def hang_up(self):
        if client := self.client:
            self.client = None
            client.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._server.accept()
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.hang_up()
                self.client = client


def processes_in(folder):
    """Returns the living processes that run in a folder."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.cwd() == str(folder) and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found
