"""One link of a radio: when to write its frequency, and what to make of a reading."""

import math
import time
from typing import NamedTuple

from tracker.hardware.outcome import FORGIVEN_S
from tracker.settings.hardware import RadioSettings

SHARED_VFO = "both its links land on one VFO (see vfo and split_vfo)"

_READ_EVERY_S = 1.0
_READ_SPLIT_EVERY_S = 10.0
_RETRY_S = 1.0
_QUICK_S = 0.2
_REPEAT_S = 5.0  # A radio that cannot be read is told again, so that a lost connection shows.
_ROUNDING_HZ = 10
# Writes that do harm get only a share of the time. One to the second VFO switches most radios over
# and back, and one to a dial that is followed undoes any turn that is made meanwhile.
_SPLIT_SHARE, _DIAL_SHARE = 0.1, 0.05
_LONGEST_REST_S = 5.0
_WORTH_HZ_PER_S = 400  # A write that takes a tenth of a second is worth making for 40 Hz.
_ANOTHER_BAND_HZ = 2e6


class _Need(NamedTuple):
    """How far a mode may drift before a write: `fine_hz`, or `coarse_hz` where writes do harm.

    A radio that reads within `tolerance_hz` of what was set is on frequency.
    """

    fine_hz: int
    coarse_hz: int
    tolerance_hz: int


_NARROW, _WIDE = _Need(10, 50, 100), _Need(350, 350, 1000)


class RadioLink:
    """The downlink or the uplink of one radio, through one contact. It talks to no device.

    `fault` says why it is not on frequency, and `misses` counts how often in a row that was so.
    `was_astray` means that a reading was wrong, and the one before it too old to tell since when.
    """

    def __init__(self, table: RadioSettings, is_uplink: bool, mode: str | None) -> None:
        self.is_uplink, self.mode = is_uplink, mode
        self.name = "uplink" if is_uplink else "downlink"
        self.split = is_uplink and table.tunes == "both"
        self.is_readable = table.feedback
        self.set_hz: int | None = None
        self.read_hz: int | None = None
        self.fault: str | None = None
        self.misses = 0
        self.was_astray = False
        self._table = table
        self._need = _WIDE if mode in ("FM", "WFM", "AM") else _NARROW
        self._satellite_hz: float | None = None
        self._cost_s = 0.0
        self._written_s = self._read_s = -math.inf

    @property
    def follows_dial(self) -> bool:
        """Whether a change in its reading is the operator's doing, and is to hold."""
        return self._table.follow_dial and self.is_readable and not (self.is_uplink or self.fault)

    @property
    def is_quick(self) -> bool:
        """Whether an extra reading costs too little to matter."""
        return self._cost_s < _QUICK_S

    @property
    def known_hz(self) -> int | None:
        """The newer of the last reading and the last write. A reading that disagrees stands."""
        return self.read_hz if self.fault or self._read_s >= self._written_s else self.set_hz

    @property
    def lead_s(self) -> float:
        """How far ahead to aim: to the middle of the time for which the next write will hold."""
        return (self._cost_s + max(self._table.cycle_s, self._cost_s, self._rest_s)) / 2

    def has_jumped(self, satellite_hz: float | None) -> bool:
        """Whether the frequency at the satellite has changed since the last write."""
        return satellite_hz != self._satellite_hz

    def needs_write(self, dial_hz: int, satellite_hz: float | None) -> bool:
        """Whether to write this frequency now."""
        since_s = time.monotonic() - self._written_s
        if self.misses > 1:
            return since_s >= max(self._rest_s, _RETRY_S)
        if self.set_hz is None or self.fault:
            return True
        if self.has_jumped(satellite_hz):
            return not self.split or since_s >= self._cost_s
        if not self.is_readable and since_s > _REPEAT_S:
            return True
        return abs(dial_hz - self.set_hz) >= self._worth_hz and since_s >= self._rest_s

    def needs_reading(self) -> bool:
        """Whether to read it now, between writes."""
        if self.fault or not self.is_readable:
            return False
        every_s = _READ_SPLIT_EVERY_S if self.split else _READ_EVERY_S
        return self.follows_dial or time.monotonic() - self._read_s >= every_s

    def make_due(self) -> None:
        """Have it written at the next chance."""
        self._satellite_hz, self._written_s = None, -math.inf

    def wrote(self, dial_hz: int, satellite_hz: float | None, cost_s: float) -> None:
        """Note a write that the radio accepted."""
        self.set_hz, self._satellite_hz = dial_hz, satellite_hz
        self._cost_s, self._written_s = min(cost_s, 1.0), time.monotonic()
        if not self.is_readable:
            self.fault, self.misses = None, 0

    def turned_to(self, read_hz: int, satellite_hz: float | None) -> None:
        """Count the operator's turn of the dial as a write, so that the next one waits for it."""
        self.set_hz, self._satellite_hz = read_hz, satellite_hz
        self._written_s = time.monotonic()

    def refused(self, cause: str) -> None:
        """Note a write, or its reading, that the radio refused."""
        self._miss(cause)
        self._written_s = time.monotonic()

    def saw(self, read_hz: int | None) -> None:
        """Judge a reading. None means that the radio cannot give one."""
        self.is_readable = read_hz is not None
        if read_hz is None or self.agrees(read_hz):
            self.fault, self.misses = None, 0
        else:
            self._miss(_disagreement(self.name, read_hz, self.set_hz or 0))
        self.read_hz, self._read_s = read_hz, time.monotonic()

    def agrees(self, read_hz: int) -> bool:
        """Whether a reading is what was set, but for the radio's rounding."""
        allowed_hz = max(self._need.tolerance_hz, self._table.step_hz)
        return self.set_hz is not None and abs(read_hz - self.set_hz) <= allowed_hz

    def is_set_to(self, hz: int) -> bool:
        """Whether this is the very frequency that was last written."""
        return abs(hz - (self.set_hz or 0)) <= _ROUNDING_HZ

    def has_moved(self, read_hz: int) -> bool:
        """Whether a reading is neither the last one nor what was set."""
        return read_hz != self.read_hz and not self.is_set_to(read_hz)

    def _miss(self, cause: str) -> None:
        if self.read_hz and not self.fault:
            self.was_astray |= time.monotonic() - self._read_s > FORGIVEN_S
        self.fault, self.misses = cause, self.misses + 1

    @property
    def _worth_hz(self) -> float:
        """The least drift that is worth a write."""
        if self.split or self.follows_dial:
            return self._need.coarse_hz
        return max(1, min(self._need.fine_hz, self._cost_s * _WORTH_HZ_PER_S))

    @property
    def _rest_s(self) -> float:
        share = _SPLIT_SHARE if self.split else _DIAL_SHARE if self.follows_dial else None
        return min(self._cost_s / share, _LONGEST_REST_S) if share else 0.0


def _disagreement(name: str, read_hz: int, set_hz: int) -> str:
    """Say that a link reads otherwise than it was set.

    Lost time is summed by its cause, so the words leave out what changes from second to second.
    """
    if abs(read_hz - set_hz) > _ANOTHER_BAND_HZ:
        return f"its {name} reads {read_hz / 1e6:.0f} MHz, but was set to {set_hz / 1e6:.0f} MHz"
    return f"its {name} does not read back as set (if it tunes in coarse steps, give step_hz)"
