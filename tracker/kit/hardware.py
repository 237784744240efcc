"""For plugins that drive rotators and radios, or that read transmitters."""

from tracker.control.devices import Driver, Radio, RefusedError, Rotator
from tracker.hardware.reach import RotatorLimits
from tracker.hardware.transmitter import Transmitter

__all__ = ["Driver", "Radio", "RefusedError", "Rotator", "RotatorLimits", "Transmitter"]
