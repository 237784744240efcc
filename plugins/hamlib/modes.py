"""Sets a VFO's mode only as far as it is wrong, so that DATA mode and filters are left alone."""

import time
from contextlib import suppress
from typing import NamedTuple

from .link import ReportedError
from .rig_link import IC_9700, TS_2000, RigLink

_KEPT, _USUAL = -1, 0  # As a passband: the one that it has, and the radio's own for the mode.
_PLAIN = ("WFM", "FM", "AM", "USB", "LSB", "CW")
_WITH_DATA = ("FM", "AM", "USB", "LSB")
_IC_9700_ADDRESS = 0xA2
_CODES = {"LSB": (0, 1), "USB": (1, 2), "CW": (3, 3), "FM": (5, 4), "AM": (2, 5)}  # Icom, Kenwood.
_REPLY_S = 0.1
_YAESU_CACHE_S = 0.06  # For this long, Hamlib gives an FT-817's last mode for either VFO.


class Mode(NamedTuple):
    """A mode as Hamlib names it, such as PKTUSB or FM-D, with its passband."""

    name: str
    passband_hz: str

    @property
    def plain(self) -> str:
        """The mode without its variant: FM for FMN and FM-D, and CW for CWR."""
        name = self.name.removeprefix("PKT")
        return next((plain for plain in _PLAIN if name.startswith(plain)), self.name[:12])

    @property
    def is_data(self) -> bool:
        """Whether the radio takes its audio from the data socket."""
        return self.name.startswith("PKT") or self.name.endswith("-D")


class Modes:
    """The mode of one VFO. `letter` is M for the VFO that is named, or X for the split one."""

    def __init__(self, link: RigLink, letter: str, vfo: str, reads_back: bool) -> None:
        self._link, self._letter, self._vfo, self._reads_back = link, letter, vfo, reads_back

    def read(self) -> Mode | None:
        """Read the mode, or return None if that fails."""
        if not self._reads_back:
            return None
        if self._link.cache_ms is not None:
            time.sleep(_YAESU_CACHE_S)
        lines = 1 if self._link.is_sdrangel else 2
        with suppress(ReportedError):
            if answer := self._link.get(self._letter.lower(), "give its mode", lines, self._vfo):
                name, _, passband_hz = " ".join(answer).partition(" ")
                return Mode(name, passband_hz)
        return None

    def change(
        self, found: Mode | None, plain: str, is_data: bool, passband_hz: int | None
    ) -> Mode | None:
        """Go from the mode that was found to another, and return what it then reads."""
        if found is None:
            self._send_directly(plain)  # No reading would show that Hamlib has skipped it.
            self._set(plain, passband_hz)
            return None
        is_right = found.plain == plain and found.is_data >= is_data
        if is_right and (passband_hz is None or found.passband_hz == str(passband_hz)):
            return found
        names = [f"PKT{plain}", plain] if is_data and plain in _WITH_DATA else [plain]
        # DATA is given up only as a last resort. After a failed X, the caller can still try M.
        for name in names[:1] if self._letter == "X" else names:
            with suppress(ReportedError):
                self._set(name, passband_hz)
                if (mode := self.read()) and mode.plain != plain:
                    self._send_directly(plain)
                    self._set(name, passband_hz)
                    mode = self.read()
                if mode is None or mode.plain == plain:
                    return mode
        return self.read()

    def _set(self, name: str, passband_hz: int | None) -> None:
        # Hamlib 4.5 has no usual passband for Icom's DATA modes, and SDRangel takes 0 for 0 Hz.
        usual = _KEPT if name.startswith("PKT") or self._link.is_sdrangel else _USUAL
        self._link.set(f"{self._letter} {name} {passband_hz or usual}", f"take {name}", self._vfo)

    def _send_directly(self, plain: str) -> None:
        """Send the radio's own command, where Hamlib 4.5 accepts a mode and does not pass it on."""
        if self._letter != "M" or plain not in _CODES:
            return
        icom, kenwood = _CODES[plain]
        if self._link.model == IC_9700:
            # Once it has set a mode in satellite mode, it sets none outside it.
            frame = bytes([0xFE, 0xFE, _IC_9700_ADDRESS, 0xE0, 0x06, icom, 0xFD])
            command = "".join(f"\\0x{byte:02X}" for byte in frame) + " 6"
        elif self._link.model == TS_2000:
            # It does not give VFO B the mode that VFO A has.
            command = f"MD{kenwood};MD; 4"
        else:
            return
        self._link.get(f"W {command}", f"take {plain}", vfo=None)
        time.sleep(_REPLY_S)  # Hamlib drops the rest of the reply before its next command.
