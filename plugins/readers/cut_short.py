"""Tells whether a KVN file was cut within its last number. KVN has no mark for its end."""

import re
from collections.abc import Sequence

from tracker.kit import Document, warn

from .ccsds import Item

_NUMBER = re.compile(r"[+-]?(?=[.,]?\d)(\d*)[.,]?(\d*)(?:[eE][+-]?(\d+))?")
_UNUSED = re.compile(r"C[XYZRTN]_\w+|GM|USER_DEFINED\w*|CCSDS_\w+")
_UNITLESS = ("DRAG_COEFF", "SOLAR_RAD_COEFF")
_RATES = ("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT")
_WORDS_IN_A_ROW = 7  # An OEM's time and state. The accelerations after them are not used.
_PEERS = 2  # The other two parts of a vector, or the same column of two rows.
_PRINTED_DECIMALS = 3  # People type fewer than this, and not the same count each time.
_FULL_PRECISION_DECIMALS = 12  # From here on, programs print only as many as a number needs.


def cut_reason(document: Document, kind: str, items: Sequence[Item]) -> str | None:
    """Say why a message that ends its file must be cut short, or return None.

    Only a number with no line break after it can have lost digits. But people save whole files so
    too, so it takes a second sign. If there is none either way, this warns.
    """
    last = items[-1]
    if last.line < len(document.lines) or document.text[-1] not in "0123456789.,":
        return None
    if not (number := _last_number(last)) or _UNUSED.fullmatch(last.key):
        return None
    if kind == "OMM":
        is_cut = _omm_is_cut(number, last.key, {item.key for item in items})
    else:
        is_cut = _is_shorter_than_its_peers(number, items)
    ending = f"{last.key} = {last.value}" if last.key else number[0]
    found = f"the file ends in {ending[:80]} with no line break"
    if is_cut is None:
        warn(f"{document.name}:{last.line}: {found}: check that it is not cut short")
    return f"{found}, and looks cut short; if it is whole, add one" if is_cut else None


def _last_number(item: Item) -> re.Match[str] | None:
    words = item.value.split()
    return (
        _NUMBER.fullmatch(words[-1]) if len(words) == (1 if item.key else _WORDS_IN_A_ROW) else None
    )


def _omm_is_cut(number: re.Match[str], key: str, keys: set[str]) -> bool | None:
    """Judge by the two rates of the mean motion, which come after all that SGP4 needs."""
    whole, decimals, exponent = number.groups("")
    if int(exponent[:3] or 0) > 1:
        return False
    if key not in _RATES:
        return True if keys.isdisjoint(_RATES) else None
    if (whole + decimals[:1]).strip("0"):  # No rate is this large unless it has lost its exponent.
        return True
    return False if keys.issuperset(_RATES) else None


def _is_shorter_than_its_peers(number: re.Match[str], items: Sequence[Item]) -> bool | None:
    """Judge by how the numbers just before it are written, in an OPM or an OEM."""
    last = items[-1]
    before = [
        (item, peer)
        for item in items[-1 - _PEERS : -1]
        if bool(item.key) == bool(last.key) and (peer := _last_number(item))
    ]
    if not before:
        return None
    if last.key not in _UNITLESS and all(item.unit for item, _ in before):
        return True
    is_shorter = _has_fewer_digits(number, [peer for _, peer in before])
    # A person may have typed a mass below a state that a program wrote.
    is_alike = all(_block(item.key) == _block(last.key) for item, _ in before)
    return None if is_shorter and not is_alike else is_shorter


def _block(key: str) -> tuple[bool, bool]:
    """Tell apart the keys of a velocity, of a manoeuvre, and the rest."""
    return key.endswith("_DOT"), key.startswith("MAN_")


def _has_fewer_digits(number: re.Match[str], peers: Sequence[re.Match[str]]) -> bool | None:
    if all(peer[3] for peer in peers):
        return len(number[3] or "") < min(len(peer[3]) for peer in peers)
    counts = {len(peer[2]) for peer in peers}
    if number[3] or len(number[2]) >= min(max(counts), _FULL_PRECISION_DECIMALS):
        return False
    is_regular = len(counts) == 1 or min(counts) >= _FULL_PRECISION_DECIMALS
    return True if is_regular and min(counts) >= _PRINTED_DECIMALS else None
