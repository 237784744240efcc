"""What a driver is. The rest of the program knows nothing more about one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from tracker.errors import TrackerError
from tracker.hardware.reach import RotatorLimits


class RefusedError(TrackerError):
    """The device answered with an error, and the connection is still good.

    After any other exception it is closed, and opened again.
    """


def cause_of(error: Exception) -> str:
    """Put whatever a driver or the system has raised into words."""
    cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return f"{path}: {cause}" if (path := getattr(error, "filename", None)) else cause


class Rotator(Protocol):
    """An open connection to a rotator."""

    def point(self, azimuth_deg: float, elevation_deg: float) -> None:
        """Start moving to these angles, without waiting. They are finite and inside the ranges."""

    def position(self) -> tuple[float, float] | None:
        """Return the azimuth and the elevation, or None if this model cannot tell."""

    def stop(self) -> None:
        """Stop moving."""

    def close(self) -> None:
        """Close the connection."""


@runtime_checkable
class LimitedRotator(Protocol):
    """What a `Rotator` may offer as well, so that it is sent only what its controller takes."""

    def read_limits(self) -> RotatorLimits | None:
        """Ask for the controller's limits, moving nothing. Return None if it will not say."""


def limits_of(rotator: Rotator) -> RotatorLimits | None:
    """Return a rotator's limits, if its driver and its controller can give them."""
    return rotator.read_limits() if isinstance(rotator, LimitedRotator) else None


class Radio(Protocol):
    """An open connection to a radio. It has no way to transmit.

    `split` means the second VFO, on which the radio would send.
    """

    def transmitting(self) -> bool | None:
        """Return whether the radio is keyed just now, or None if this model cannot tell."""

    def start_split(self) -> None:
        """Make the radio send on its second VFO."""

    def tune(self, frequency_hz: int, split: bool) -> None:
        """Set the frequency of the first VFO or, with `split`, of the second."""

    def set_mode(self, mode: str, split: bool) -> str | None:
        """Set a VFO's mode to FM, WFM, AM, USB, LSB or CW. Return the mode read back, or None."""

    def close(self) -> None:
        """Close the connection."""


@runtime_checkable
class ReadableRadio(Protocol):
    """What a `Radio` adds so that it can be checked. Without it, outcomes are `unchecked`."""

    def frequency(self, split: bool) -> int | None:
        """Read the first VFO or, with `split`, the second. Return None if this model cannot."""


def frequency_of(radio: Radio, split: bool) -> int | None:
    """Read a VFO, if the radio's driver and its model can."""
    return radio.frequency(split) if isinstance(radio, ReadableRadio) else None


@runtime_checkable
class Transceiver(Protocol):
    """What a `Radio` adds if it arranges its own VFOs, has tones, and can be put back as it was.

    `notes` starts empty for each contact, and is the driver's own. It outlives a lost connection.
    """

    def describe(self) -> str:
        """Name the radio, for `tracker hardware check`."""

    def arrange(self, first_hz: int | None, second_hz: int | None, notes: dict[str, Any]) -> None:
        """Get ready to be tuned near these frequencies. This comes in place of `start_split`."""

    def set_tone(self, tone_hz: float, split: bool) -> float | None:
        """Send a CTCSS tone on a VFO. Return the tone read back, 0 if it is off, or else None."""

    def restore(self, notes: dict[str, Any]) -> None:
        """Undo the split, the satellite mode and the tone that were turned on."""


def arrange(
    radio: Radio, first_hz: int | None, second_hz: int | None, notes: dict[str, Any]
) -> None:
    """Get any radio ready for its links: in its driver's own way, or else by plain split."""
    if isinstance(radio, Transceiver):
        radio.arrange(first_hz, second_hz, notes)
    elif second_hz:
        radio.start_split()


@dataclass(frozen=True)
class Driver:
    """A way to talk to devices, which a `[[rotators]]` or `[[radios]]` table names as its `driver`.

    `rotator(table)` and `radio(table)` each connect to the device of one table. With `settings`, a
    `SettingsTable` class, the table may hold that class's keys as well, and the functions are
    called as `rotator(table, own)` with those keys checked.

    No call to it or to the device may take much longer than the table's `timeout_s`.
    """

    name: str
    rotator: Callable[..., Rotator] | None = None
    radio: Callable[..., Radio] | None = None
    settings: type[Any] | None = None
