"""A client of rigctld, which keeps to what Gqrx and SDR++ understand unless asked for more."""

from .link import Link, ReportedError, unexpected


class Rigctl:
    def __init__(
        self, host: str, port: int, timeout_s: float, vfo: str | None, split_vfo: str
    ) -> None:
        self._link = Link(host, port, timeout_s)
        self._split_vfo = split_vfo
        try:
            # Under --vfo a command without one hangs, and otherwise a command with one is garbled.
            self._vfo = f" {vfo or 'currVFO'}" if self._wants_vfo() else ""
            if vfo:
                self._link.set(f"V {vfo}", f"select {vfo}")
        except BaseException:
            self.close()
            raise

    def start_split(self) -> None:
        self._link.set(f"S{self._vfo} 1 {self._split_vfo}", "work split")

    def tune(self, frequency_hz: int, split: bool) -> None:
        self._link.set(f"{'I' if split else 'F'}{self._vfo} {frequency_hz:d}", "tune")

    def set_mode(self, mode: str, split: bool) -> None:
        """A passband of 0 is the radio's own for that mode."""
        self._link.set(f"{'X' if split else 'M'}{self._vfo} {mode} 0", f"take {mode}")

    def close(self) -> None:
        self._link.close()

    def _wants_vfo(self) -> bool:
        try:
            (reply,) = self._link.get("\\chk_vfo", "say whether it wants VFOs")
        except ReportedError:
            return False
        answer = reply.removeprefix("CHKVFO ")  # SDR++, and Hamlib before 4.0.
        if answer not in ("0", "1"):
            raise unexpected(reply)
        return answer == "1"
