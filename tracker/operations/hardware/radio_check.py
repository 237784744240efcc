"""The checks of one radio. It is tuned a little way off and back, and left as it was found."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from tracker.control.devices import Radio, Transceiver, arrange, frequency_of
from tracker.control.radio_link import SHARED_VFO, RadioLink
from tracker.errors import TrackerError
from tracker.operations.hardware.finding import START_ITS_SERVER, Finding, failure, require_methods
from tracker.settings.hardware import RadioSettings

_NUDGE_HZ = 1000
_VHF_HZ, _UHF_HZ = 145_900_000, 435_100_000
_UNCHECKED = "so contacts will end as unchecked"


def check_radio(table: RadioSettings, connect: Callable[[], Radio], move: bool) -> list[Finding]:
    """Try a radio, unless it is transmitting."""
    try:
        radio = connect()
    except Exception as error:
        return [failure("connects", error, START_ITS_SERVER)]
    notes: dict[str, Any] = {}
    findings = []
    try:
        for check, trial in _trials(table, radio, notes):
            try:
                findings.append(Finding(check, True, trial()))
            except Exception as error:
                advice = 'To work one link, set tunes = "downlink"' if check == "split" else None
                findings.append(failure(check, error, advice))
                break
    finally:
        try:
            if notes and isinstance(radio, Transceiver):
                radio.restore(notes)
        except Exception as error:
            findings.append(failure("left as found", error))
        with suppress(Exception):
            radio.close()
    return findings + list(_converters(table))


def _describe(table: RadioSettings, radio: Radio) -> str:
    require_methods(radio, "tune")
    if table.set_mode:
        require_methods(radio, "set_mode")
    return radio.describe() if isinstance(radio, Transceiver) else "connected"


def _trials(
    table: RadioSettings, radio: Radio, notes: dict[str, Any]
) -> Iterator[tuple[str, Callable[[], str]]]:
    """Yield each check's name, and a function that says what it found or raises what is wrong."""
    yield "connects", lambda: _describe(table, radio)
    yield "ptt", lambda: _ptt(radio)
    yield "tunes", lambda: _tunes(table, radio, notes)
    if table.tunes == "both" and table.feedback:
        yield "split", lambda: _splits(table, radio, notes)


def _ptt(radio: Radio) -> str:
    if is_keyed := radio.transmitting():
        raise TrackerError("it is transmitting, so nothing was tried")
    return "it has none to read, so it is tuned regardless" if is_keyed is None else "not keyed"


def _tunes(table: RadioSettings, radio: Radio, notes: dict[str, Any]) -> str:
    if not table.feedback:
        return f"not read, as feedback = false, {_UNCHECKED}"
    arrange(radio, _VHF_HZ, None, notes)
    if found := _nudge(table, radio, split=False):
        return found
    if table.follow_dial:
        raise TrackerError("it cannot be read, so its dial cannot be followed: remove follow_dial")
    return f"it cannot be read, {_UNCHECKED}"


def _splits(table: RadioSettings, radio: Radio, notes: dict[str, Any]) -> str:
    arrange(radio, _UHF_HZ, _VHF_HZ, notes)
    return _nudge(table, radio, split=True) or f"its uplink cannot be read, {_UNCHECKED}"


def _nudge(table: RadioSettings, radio: Radio, split: bool) -> str | None:
    """Tune a VFO up and back, and say how that went. Return None if it cannot be read."""
    link = RadioLink(table, split or table.tunes == "uplink", None)
    if (found_hz := frequency_of(radio, split)) is None:
        return None
    other_hz = frequency_of(radio, False) if split else None
    to_hz, began_s = found_hz + max(_NUDGE_HZ, 2 * table.step_hz), time.monotonic()
    try:
        radio.tune(to_hz, split)
        link.wrote(to_hz, None, cost_s := time.monotonic() - began_s)
        link.saw(frequency_of(radio, split))
        is_shared = split and frequency_of(radio, False) != other_hz
    finally:
        with suppress(Exception):
            radio.tune(found_hz, split)
    if link.fault or is_shared:
        raise TrackerError(link.fault or SHARED_VFO)
    return f"its {link.name} is on {found_hz / 1e6:.6f} MHz, and a write takes {cost_s:.2f} s"


def _converters(table: RadioSettings) -> Iterator[Finding]:
    for key, lo_hz in (
        ("downlink_lo_hz", table.downlink_lo_hz),
        ("uplink_lo_hz", table.uplink_lo_hz),
    ):
        if lo_hz > 0 and not table.bands_mhz:
            detail = f"with this {key}, a band below {lo_hz / 1e6:g} MHz must be in bands_mhz"
            yield Finding("converter", True, detail)
