"""A link to a server on loopback, which can be slow, or fall silent without closing anything."""

import socket
import threading
import time
from contextlib import suppress
from queue import SimpleQueue


class Relay:
    """Nothing passes while `up` is clear, not even the end of a connection."""

    def __init__(self, server_port, round_trip_s=0.0):
        self.round_trip_s, self.up = round_trip_s, threading.Event()
        self.up.set()
        self._server_port, self._listener = server_port, socket.create_server(("127.0.0.1", 0))
        self.port, self._sockets = self._listener.getsockname()[1], [self._listener]
        _in_a_thread(self._accept)

    def url(self, direct_url):
        return direct_url.replace(f":{self._server_port}/", f":{self.port}/")

    def close(self):
        self.up.set()
        for one in self._sockets:
            with suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)
            one.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(("127.0.0.1", self._server_port))
                self._sockets += [near, far]
                for source, target in ((near, far), (far, near)):
                    target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    under_way = SimpleQueue()
                    _in_a_thread(self._read, source, under_way)
                    _in_a_thread(self._write, target, under_way)

    def _read(self, source, under_way):
        with suppress(OSError):
            while piece := source.recv(65536):
                under_way.put((time.monotonic() + self.round_trip_s / 2, piece))
        under_way.put((0, b""))

    def _write(self, target, under_way):
        with suppress(OSError):
            while True:
                due_s, piece = under_way.get()
                time.sleep(max(0, due_s - time.monotonic()))
                self.up.wait()
                if not piece:
                    return target.shutdown(socket.SHUT_WR)
                target.sendall(piece)


def _in_a_thread(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()
