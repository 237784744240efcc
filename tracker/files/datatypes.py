"""The types of IQ samples, by their names in SigMF."""

import re
from typing import NamedTuple

from tracker.errors import TrackerError

MOST_RATE_HZ = 100e6
LEAST_RATE_HZ = 1e3

_NAME = re.compile(r"([cr])(f32|f64|[isu](?:8|16|32))(?:_(le|be))?")


class Datatype(NamedTuple):
    """Pairs of I and Q. `part` is numpy's name for the type of one of the two."""

    name: str
    part: str

    @property
    def sample_bytes(self) -> int:
        """The size of a pair."""
        return 2 * int(self.part[2:])


def parse_datatype(text: str) -> Datatype:
    """Read a name like cu8 or ci16_le. With no order of bytes, it is little-endian."""
    name = text.strip().lower()
    if not (match := _NAME.fullmatch(name)):
        raise TrackerError(f"{text[:40]!r} is not a datatype like cu8, ci8, ci16_le or cf32_le")
    if match[1] == "r":
        raise TrackerError(f"the datatype {name} has real samples, and it takes complex ones (IQ)")
    kind = match[2][0].replace("s", "i")  # SoapySDR and rtl_433 say cs16 for ci16.
    return Datatype(name, f"{'>' if match[3] == 'be' else '<'}{kind}{int(match[2][1:]) // 8}")
