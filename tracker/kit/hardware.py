"""For plugins that drive rotators and radios, or that read transmitters."""

from tracker.control.devices import Driver, Radio, ReadableRadio, RefusedError, Rotator, Transceiver
from tracker.hardware.reach import RotatorLimits
from tracker.hardware.transmitter import Transmitter

__all__ = [
    "Driver",
    "Radio",
    "ReadableRadio",
    "RefusedError",
    "Rotator",
    "RotatorLimits",
    "Transceiver",
    "Transmitter",
]
