"""The addresses at the start of an AX.25 frame.

An address is six characters, each shifted left by one bit, and a byte whose bits 4 to 1 are the
SSID and whose bit 0 marks the last address. The destination comes first, then the source.
"""

import re
from collections.abc import Sequence

_ADDRESS_BYTES = 7
_MOST_ADDRESSES = 10
_UNNUMBERED_INFORMATION = 0x03
# Satellites put spaces and punctuation in their callsigns, so any printable character will do.
_SHIFTED = frozenset(code << 1 for code in range(ord(" "), ord("~") + 1))
_SSID = re.compile(r"-(?:1[0-5]|[1-9])$")


def addresses_of(data: bytes) -> tuple[str, str] | None:
    """Return a frame's source and destination, like N0CALL-7 and CQ, or None if it is not AX.25."""
    if len(data) <= 2 * _ADDRESS_BYTES:
        return None
    destination, source = data[:_ADDRESS_BYTES], data[_ADDRESS_BYTES : 2 * _ADDRESS_BYTES]
    if not _SHIFTED.issuperset(destination[:-1] + source[:-1]) or not _callsign(source):
        return None
    ssid_bytes = data[2 * _ADDRESS_BYTES - 1 : _MOST_ADDRESSES * _ADDRESS_BYTES : _ADDRESS_BYTES]
    is_marked = any(byte & 1 for byte in ssid_bytes)
    # A sender that forgets to mark its last address still shows the end by its control byte.
    if not is_marked and data[2 * _ADDRESS_BYTES] != _UNNUMBERED_INFORMATION:
        return None
    return _address(source), _address(destination)


def is_one_of(source: str | None, callsigns: Sequence[str]) -> bool:
    """Say whether a source is among some callsigns, in any case. One with no SSID matches any."""
    if source is None:
        return False
    address = source.upper()
    spellings = (address, _SSID.sub("", address) if _SSID.search(address) else f"{address}-0")
    return any(callsign.upper() in spellings for callsign in callsigns)


def _callsign(address: bytes) -> str:
    return bytes(byte >> 1 for byte in address[:-1]).decode("ascii").strip()


def _address(address: bytes) -> str:
    ssid = address[-1] >> 1 & 0x0F
    return f"{_callsign(address)}-{ssid}" if ssid else _callsign(address)
