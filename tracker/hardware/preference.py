"""Which of a satellite's transmitters is worked.

Published lists come in no useful order, so they are ranked by what people use a link for. That is
judged from its bands, mode and name alone.
"""

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum

from tracker.hardware.tones import described_tone_hz
from tracker.hardware.transmitter import TYPED, StoredTransmitter, Transmitter
from tracker.hardware.tuning import Tuner

# The amateur bands that nearly every satellite station has, and the others that satellites use.
_COMMON_BANDS_MHZ = ((144, 146), (435, 438))
_OTHER_BANDS_MHZ = ((21, 21.45), (28, 29.7), (2400, 2450), (5830, 5850), (10_450, 10_500))
_WEATHER_BAND_MHZ = ((137, 138),)
_UHF_TOP_HZ = 470e6

_VOICE = re.compile(r"\b(voice|repeater|ssb|linear|lin)\b")
_PACKETS = re.compile(r"\b(aprs|digi|digipeater|packet|pkt|bbs)\b")
_COMMANDS = re.compile(r"\b(commands?|telecommands?|tc|tlm|telemetry|ttc|tt&c)\b")
_PICTURES = re.compile(r"\b(apt|lrpt|a?hrpt|[lh]rit)\b")
_FOR_OTHERS = re.compile(r"sarsat|\b(argos|crew|emergency|crosslink|inter-?satellite)\b")


class _Use(IntEnum):
    """What a link is for, from the most worked to the least."""

    VOICE = 0
    RELAY = 1
    AMATEUR = 2
    PICTURES = 3
    OTHER = 4
    NOT_FOR_US = 5


def transmitter_for(
    transmitters: Sequence[StoredTransmitter], tuners: Sequence[Tuner]
) -> StoredTransmitter | None:
    """Return the first candidate that a radio can hear, or else the first that it can send to.

    With no radios, any band will do.
    """
    wanted, tuners = _candidates(transmitters), tuners or [Tuner("both")]
    heard = (each for each in wanted if any(tuner.receives(each) for tuner in tuners))
    reached = (each for each in wanted if any(tuner.sends(each) for tuner in tuners))
    return next(heard, None) or next(reached, None)


def _candidates(transmitters: Sequence[StoredTransmitter]) -> list[StoredTransmitter]:
    """Return those that the user chose, or else the active ones with the best first."""
    if chosen := [transmitter for transmitter in transmitters if transmitter.chosen]:
        return chosen
    active = [transmitter for transmitter in transmitters if transmitter.published.active]
    entries = Counter(transmitter.published.downlink_low_hz for transmitter in active)

    def rank(transmitter: StoredTransmitter) -> tuple[int, ...]:
        published = transmitter.published
        if transmitter.origin == TYPED:
            return (0,)
        if published.preference is not None:
            return 1, published.preference
        # Lists describe the frequency in daily use several times, once for each mode or rate.
        repeats = entries[published.downlink_low_hz]
        is_morse_only = published.mode == "CW" and published.uplink_low_hz is not None
        # Only a repeater that is in public use is listed with its tone.
        lacks_tone = not described_tone_hz(published.name)
        return 2, _use(published), _band_rank(published), is_morse_only, lacks_tone, -repeats

    return sorted(active, key=rank)


def _use(transmitter: Transmitter) -> _Use:
    text = f"{transmitter.name} {transmitter.mode or ''}".casefold()
    if _FOR_OTHERS.search(text):
        return _Use.NOT_FOR_US
    if not _lies_in(transmitter, _COMMON_BANDS_MHZ + _OTHER_BANDS_MHZ):
        return _Use.PICTURES if _PICTURES.search(text) else _Use.OTHER
    if transmitter.uplink_low_hz is None:
        return _Use.AMATEUR
    if _VOICE.search(text):
        return _Use.VOICE
    if _PACKETS.search(text):
        return _Use.RELAY
    # Any other uplink may be only for the satellite's owners to command it.
    is_open = transmitter.width_hz or transmitter.mode in ("FM", "FMN")
    return _Use.RELAY if is_open and not _COMMANDS.search(text) else _Use.AMATEUR


def _band_rank(transmitter: Transmitter) -> int:
    """Rank a downlink by how many stations can hear it."""
    if _lies_in(transmitter, _COMMON_BANDS_MHZ + _WEATHER_BAND_MHZ):
        return 0
    return 1 if (transmitter.downlink_low_hz or 0) <= _UHF_TOP_HZ else 2


def _lies_in(transmitter: Transmitter, bands_mhz: Sequence[tuple[float, float]]) -> bool:
    downlink_mhz = (transmitter.downlink_low_hz or 0) / 1e6
    return any(low <= downlink_mhz <= high for low, high in bands_mhz)
