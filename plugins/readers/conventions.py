"""The frames, time systems and units that files of states and ephemerides name."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from tracker.kit import (
    Bools,
    Floats,
    TrackerError,
    clean_name,
    parse_cospar_id,
    parse_norad_id,
    parse_number,
    teme_to_gcrf,
)
from tracker.kit.frames import eme2000_to_gcrf, itrf_to_teme, tai_to_utc_s, tod_to_gcrf

from .ccsds import Item
from .omm import full_time

STATE_UNITS = dict.fromkeys(("X", "Y", "Z"), "km") | dict.fromkeys(
    ("X_DOT", "Y_DOT", "Z_DOT"), "km/s"
)
# The kit does not offer these, and a plugin may import nothing else of the core.
DAY_S, POSIX_EPOCH_JD, POSIX_EPOCH_MJD = 86400.0, 2440587.5, 40587
_AHEAD_OF_TAI_S = {"TAI": 0.0, "TT": 32.184, "GPS": -19.0}
_FRAMES = {"TEME": "TEME", "TOD": "TOD", "EME2000": "EME2000", "J2000": "EME2000"}
_FRAMES |= {"GCRF": "GCRF", "ICRF": "GCRF"}  # About the Earth's centre they are one.
_ITRF = re.compile(r"ITRF[-_ ]?(\d\d|\d{4})?")  # Its realisations differ by centimetres.
_TO_GCRF = {"TEME": teme_to_gcrf, "TOD": tod_to_gcrf, "EME2000": eme2000_to_gcrf}


class BadLineError(TrackerError):
    """An error that knows on which line of the file it lies."""

    def __init__(self, line: int, reason: object) -> None:
        super().__init__(str(reason))
        self.line = line


@contextmanager
def naming_line() -> Iterator[None]:
    """Put its line into the message of a `BadLineError`, where that fails a whole file."""
    try:
        yield
    except BadLineError as error:
        raise TrackerError(f"line {error.line}: {error}") from None


def frame_named(name: str, what: str = "REF_FRAME") -> str:
    """Return our name for a frame. Raises TrackerError for one that is not supported."""
    if _ITRF.fullmatch(name.upper()):
        return "ITRF"
    if name.upper() not in _FRAMES:
        raise TrackerError(
            f"{what} is {name[:40]}, but only TEME, TOD, EME2000, GCRF and ITRF are supported"
        )
    return _FRAMES[name.upper()]


def time_system_named(name: str, what: str = "TIME_SYSTEM") -> str:
    """Return our name for a time system. Raises TrackerError for one that is not supported."""
    if name.upper() not in ("UTC", *_AHEAD_OF_TAI_S):
        raise TrackerError(f"{what} is {name[:40]}, but only UTC, TAI, TT and GPS are supported")
    return name.upper()


def to_utc_s(clock_s: Floats, system: str) -> Floats:
    """Convert the readings of a clock that keeps this time system to POSIX seconds."""
    return clock_s if system == "UTC" else tai_to_utc_s(clock_s - _AHEAD_OF_TAI_S[system])


def in_leap_second(clock_s: Floats, system: str) -> Bools:
    """Return whether each reading falls in a leap second, and so has no POSIX time."""
    return to_utc_s(clock_s + 1, system) - to_utc_s(clock_s, system) < 0.5


def to_gcrf(frame: str, time_s: Floats, r_km: Floats, v_km_s: Floats) -> tuple[Floats, Floats]:
    """Convert positions and velocities from the named frame to the GCRF."""
    if frame == "ITRF":
        return teme_to_gcrf(time_s, *itrf_to_teme(time_s, r_km, v_km_s))
    return (r_km, v_km_s) if frame == "GCRF" else _TO_GCRF[frame](time_s, r_km, v_km_s)


def required(fields: Mapping[str, Item], key: str) -> Item:
    """Return a key's item. Raises TrackerError if it is missing or empty."""
    if key not in fields or not fields[key].value:
        raise TrackerError(f"{key} is missing")
    return fields[key]


def quantity(item: Item, unit: str) -> float:
    """Read an item's number. CCSDS fixes each key's unit, so any other unit is refused."""
    try:
        if item.unit and unit and re.sub(r"[*^ ]", "", item.unit.lower()) != unit.replace("*", ""):
            raise TrackerError(f"{item.key} is in {item.unit[:20]}, but must be in {unit}")
        return parse_number(item.value, item.key)
    except TrackerError as error:
        raise BadLineError(item.line, error) from None


@dataclass(frozen=True)
class Metadata:
    """Whose states these are, and how to read them."""

    name: str | None
    cospar_id: str | None
    norad_id: int | None
    frame: str
    time_system: str
    frame_epoch: Item | None = None

    @classmethod
    def of(cls, fields: Mapping[str, Item]) -> "Metadata":
        """Read the metadata from a message's or a segment's keys."""
        centre = required(fields, "CENTER_NAME").value
        if centre.upper() != "EARTH":
            raise TrackerError(f"CENTER_NAME is {centre[:40]}, but only EARTH is supported")
        name, id_ = (fields[k].value if k in fields else "" for k in ("OBJECT_NAME", "OBJECT_ID"))
        cospar_id = parse_cospar_id(id_)
        # Operators often put the catalogue number where the COSPAR id belongs. A shorter number
        # is more likely their own count, which must not pick out a stranger's satellite.
        is_number = id_.isascii() and id_.isdigit() and 5 <= len(id_) <= 9
        return cls(
            clean_name(name) or (None if cospar_id else clean_name(id_) or "UNKNOWN"),
            cospar_id,
            parse_norad_id(id_) or None if is_number else None,
            frame_named(required(fields, "REF_FRAME").value),
            time_system_named(required(fields, "TIME_SYSTEM").value),
            fields.get("REF_FRAME_EPOCH"),
        )

    def identity(self) -> dict[str, Any]:
        """Return the arguments that tell an `Orbit` whose it is."""
        return {"name": self.name, "cospar_id": self.cospar_id, "norad_id": self.norad_id}

    def time_s(self, item: Item) -> float:
        """Read a time in the message's time system, as POSIX seconds."""
        try:
            clock_s = full_time(item.value, item.key).timestamp()
        except TrackerError as error:
            raise BadLineError(item.line, error) from None
        return float(to_utc_s(np.array([clock_s]), self.time_system)[0])

    def to_gcrf(self, time_s: Floats, r_km: Floats, v_km_s: Floats) -> tuple[Floats, Floats]:
        """Convert the message's states to the GCRF, heeding any REF_FRAME_EPOCH."""
        if self.frame_epoch and self.frame != "ITRF":
            time_s = np.full(len(time_s), self.time_s(self.frame_epoch))
        return to_gcrf(self.frame, time_s, r_km, v_km_s)

    def to_kept_frame(
        self, time_s: Floats, r_km: Floats, v_km_s: Floats
    ) -> tuple[Literal["teme", "gcrf", "itrf"], Floats, Floats]:
        """Return the frame in which a segment is stored, and its states in that frame."""
        if self.frame == "ITRF":
            return "itrf", r_km, v_km_s
        if self.frame == "TEME" and not self.frame_epoch:
            return "teme", r_km, v_km_s
        return "gcrf", *self.to_gcrf(time_s, r_km, v_km_s)
