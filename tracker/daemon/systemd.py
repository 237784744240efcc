"""Tells systemd how the daemon is doing. Without systemd it does nothing."""

import os
import socket
import time
from contextlib import suppress


class Systemd:
    """Speaks the protocol of sd_notify."""

    def __init__(self) -> None:
        # Taken out of the environment, so that the commands we run do not speak for us.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        period_us = os.environ.pop("WATCHDOG_USEC", "")
        ours = os.environ.pop("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        self._every_s = int(period_us) / 4e6 if ours and period_us.isdecimal() else None
        self._next_s = 0.0

    def tell(self, *lines: str) -> None:
        """Send lines such as READY=1. A failure is ignored."""
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.setblocking(False)
                sender.sendto("\n".join(lines).encode(), self._address)

    def reloading(self) -> None:
        """Say that a reload has begun."""
        self.tell("RELOADING=1", f"MONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def still_alive(self) -> None:
        """Feed the watchdog, if that is due."""
        if self._every_s and time.monotonic() >= self._next_s:
            self._next_s = time.monotonic() + self._every_s
            self.tell("WATCHDOG=1")
