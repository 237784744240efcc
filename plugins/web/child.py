"""The server's process under the daemon. It ends when its standard input does."""

import os
import pickle
import socket
import sys
import threading
from contextlib import closing

from tracker.kit import TrackerError

from .server import make_server

_NICENESS = 5


def main() -> None:
    """Serve on the socket and with the settings that the daemon sends on standard input."""
    operations, clock, settings, tokens, descriptor = pickle.load(sys.stdin.buffer)
    with closing(operations):
        server = make_server(operations, clock, settings, tokens)
        os.nice(_NICENESS)

        def end_with_daemon() -> None:
            os.read(sys.stdin.fileno(), 1)  # Even kill -9 closes the pipe.
            server.should_exit = True

        threading.Thread(target=end_with_daemon, daemon=True).start()
        server.run([socket.socket(fileno=descriptor)])


if __name__ == "__main__":
    try:
        main()
    except TrackerError as error:
        sys.exit(str(error))
