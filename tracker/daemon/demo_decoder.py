"""The demo's stand-in for a decoder. It hears nothing, and its frames say so."""

import sys
import time
from itertools import count
from pathlib import Path

from tracker.reception.kiss import as_kiss

SOURCE, DESTINATION = "DEMO", "CQ"
_EVERY_S = 4.0


def example_frame(number: int) -> bytes:
    """Return an AX.25 frame of text."""
    addresses = bytes(code << 1 for code in f"{DESTINATION:6}0{SOURCE:6}".encode())
    return addresses + b"\x61\x03\xf0" + f"Example frame {number}, made up by the demo".encode()


def main() -> None:
    """Add a frame to the KISS file that the command line names, every few seconds."""
    with Path(sys.argv[1]).open("ab", buffering=0) as file:
        for number in count(1):
            time.sleep(_EVERY_S)
            file.write(as_kiss(example_frame(number)))


if __name__ == "__main__":
    main()
