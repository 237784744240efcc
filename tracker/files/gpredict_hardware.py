"""Gpredict's .rot and .rig files, as tables of tracker's settings."""

from collections.abc import Mapping
from typing import Any

from tracker.errors import TrackerError
from tracker.files.numbers import parse_integer, parse_number

# Its half-duplex types share one VFO between the links, where tracker uses the radio's split.
_TUNES = {0: "downlink", 1: "uplink", 2: "both", 3: "both", 4: "both", 5: "both"}
_VFOS = {1: "VFOA", 2: "VFOB", 3: "Main", 4: "Sub"}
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
    threshold_deg = number("Threshold", 0)
    return table | ({"dead_band_deg": threshold_deg} if threshold_deg else {})


def radio_table(values: Mapping[str, str]) -> dict[str, Any]:
    """Convert the keys of a .rig file to a `[[radios]]` table."""

    def integer(key: str) -> int:
        return parse_integer(values.get(key.upper(), 0), key)

    if integer("Type") not in _TUNES:
        raise TrackerError(f"unknown radio Type {integer('Type')}")
    optional = {
        "downlink_lo_hz": integer("LO"),
        "uplink_lo_hz": integer("LO_UP"),
        "tune_while_transmitting": integer("Type") == 3,  # Full duplex.
        "vfo": integer("Type") == 3 and _VFOS.get(integer("VFO_DOWN")),
        "split_vfo": integer("Type") == 3 and _VFOS.get(integer("VFO_UP")),
    }
    table = _connection(values, 4532) | {"tunes": _TUNES[integer("Type")]}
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
