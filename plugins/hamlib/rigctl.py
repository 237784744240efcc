"""A client of rigctld, which keeps to what Gqrx and SDR++ understand unless asked for more."""

from .link import Link, ReportedError, unexpected

_NO_PTT = (1, -1, -4, -11)  # Gqrx and SDR++ give 1.


class Rigctl:
    """A `Radio` behind rigctld."""

    def __init__(
        self, host: str, port: int, timeout_s: float, vfo: str | None, split_vfo: str
    ) -> None:
        self._link = Link(host, port, timeout_s)
        self._unselected_vfo, self._split_vfo = vfo, split_vfo
        self._has_ptt = True
        try:
            # Under --vfo a command without one hangs, and otherwise a command with one is garbled.
            self._vfo = f" {vfo or 'currVFO'}" if self._wants_vfo() else ""
        except BaseException:
            self.close()
            raise

    def transmitting(self) -> bool | None:
        """Read the PTT, or return None if this radio has none to read."""
        if not self._has_ptt:
            return None
        try:
            # To answer for another VFO than the current one, Hamlib may switch to it.
            (reply,) = self._link.get("t currVFO" if self._vfo else "t", "give its PTT")
        except ReportedError as error:
            if error.code not in _NO_PTT:
                raise
            self._has_ptt = False
            return None
        if reply not in ("0", "1", "2", "3"):  # 2 and 3 say which input is on the air.
            raise unexpected(reply)
        return reply != "0"

    def start_split(self) -> None:
        """Make the radio send on the split VFO."""
        self._set(f"S{self._vfo} 1 {self._split_vfo}", "work split")

    def tune(self, frequency_hz: int, split: bool) -> None:
        """Set the frequency of the current VFO, or of the split one."""
        self._set(f"{'I' if split else 'F'}{self._vfo} {frequency_hz:d}", "tune")

    def set_mode(self, mode: str, split: bool) -> None:
        """Set a VFO's mode, with the radio's own passband for that mode."""
        self._set(f"{'X' if split else 'M'}{self._vfo} {mode} 0", f"take {mode}")

    def close(self) -> None:
        """Close the connection."""
        self._link.close()

    def _set(self, command: str, what: str) -> None:
        # Not on connecting, when the radio may be transmitting on the other VFO.
        if vfo := self._unselected_vfo:
            self._link.set(f"V {vfo}", f"select {vfo}")
            self._unselected_vfo = None
        self._link.set(command, what)

    def _wants_vfo(self) -> bool:
        try:
            (reply,) = self._link.get("\\chk_vfo", "say whether it wants VFOs")
        except ReportedError:
            return False
        answer = reply.removeprefix("CHKVFO ")  # SDR++, and Hamlib before 4.0.
        if answer not in ("0", "1"):
            raise unexpected(reply)
        return answer == "1"
