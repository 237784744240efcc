"""Gpredict's .rot and .rig files, as tables of tracker's settings."""

from collections.abc import Mapping
from typing import Any

from tracker.errors import TrackerError
from tracker.files.numbers import parse_integer, parse_number

# Its half-duplex types share one VFO between the links, where tracker uses the radio's split.
_TUNES = {0: "downlink", 1: "uplink", 2: "both", 3: "both", 4: "both", 5: "both"}
_FULL_DUPLEX = 3
# Main and Sub are left out: the driver finds which of them a satellite radio receives on.
_VFOS = {1: "VFOA", 2: "VFOB"}
_DEFAULT_TOLERANCE_DEG = 10
_WIDEST_DEAD_BAND_DEG = 45
_RANGES_DEG: dict[int, tuple[float, float]] = {0: (0, 360), 1: (-180, 180)}


def rotator_table(values: Mapping[str, str]) -> dict[str, Any]:
    """Convert the keys of a .rot file to a `[[rotators]]` table."""

    def number(key: str, default: float) -> float:
        return parse_number(values.get(key.upper(), default), key)

    low_deg, high_deg = _RANGES_DEG.get(int(number("AzType", 0)), (0, 360))
    low_deg, high_deg = (number("MinAz", low_deg), number("MaxAz", high_deg))
    stop_deg = number("AzStopPos", low_deg)
    if high_deg - low_deg == 360 and (stop_deg - low_deg) % 360:
        # A range here runs from stop to stop.
        high_deg = stop_deg % 360
        low_deg = high_deg - 360
    table = _connection(values, 4533) | {
        "azimuth_deg": [low_deg, high_deg],
        "elevation_deg": [number("MinEl", 0), number("MaxEl", 90)],
    }
    if threshold_deg := min(number("Threshold", 0), _WIDEST_DEAD_BAND_DEG):
        table["dead_band_deg"] = threshold_deg
    # Both axes may lag by the threshold on purpose, which must not count as being off the target.
    if 2 * threshold_deg > _DEFAULT_TOLERANCE_DEG:
        table["tolerance_deg"] = 2 * threshold_deg
    return table


def radio_table(values: Mapping[str, str]) -> dict[str, Any]:
    """Convert the keys of a .rig file to a `[[radios]]` table."""

    def integer(key: str) -> int:
        return parse_integer(values.get(key.upper(), 0), key)

    if integer("Type") not in _TUNES:
        raise TrackerError(f"unknown radio Type {integer('Type')}")
    tunes, is_duplex = _TUNES[integer("Type")], integer("Type") == _FULL_DUPLEX
    optional: dict[str, Any] = {
        "downlink_lo_hz": integer("LO"),
        "uplink_lo_hz": integer("LO_UP"),
        "tune_while_transmitting": is_duplex,
        "follow_dial": tunes != "uplink",  # Gpredict always does.
    }
    if is_duplex and {integer("VFO_DOWN"), integer("VFO_UP")} == _VFOS.keys():
        optional |= {"vfo": _VFOS[integer("VFO_DOWN")], "split_vfo": _VFOS[integer("VFO_UP")]}
    table = _connection(values, 4532) | {"tunes": tunes}
    return table | {key: value for key, value in optional.items() if value}


def _connection(values: Mapping[str, str], default_port: int) -> dict[str, Any]:
    if "HOST" not in values:
        raise TrackerError("Host is missing")
    table = {
        "host": values["HOST"],
        "port": parse_integer(values.get("PORT", default_port), "Port"),
    }
    cycle_ms = parse_integer(values.get("CYCLE", 0), "Cycle")
    return table | ({"cycle_s": min(max(cycle_ms / 1000, 0.02), 10)} if cycle_ms else {})
