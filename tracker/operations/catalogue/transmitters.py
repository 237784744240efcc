"""Lists, types in, chooses and corrects transmitters."""

import re
from dataclasses import replace
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, RequestError, blaming
from tracker.files.numbers import parse_frequency_hz, parse_hertz, parse_number
from tracker.hardware.tones import require_tone
from tracker.hardware.transmitter import TYPED, StoredTransmitter, Transmitter
from tracker.operations.catalogue.transmitter_rows import (
    TransmitterRow,
    all_tuners,
    transmitter_rows,
)
from tracker.operations.requests import Change, Request, use_case
from tracker.operations.selection import Names, OneSatellite, Selection, select_stations
from tracker.operations.station_links import ground_of
from tracker.operations.transmitter_choice import find_transmitter
from tracker.store import transmitters as store
from tracker.store.satellites import Satellite
from tracker.text import clean_name, fold

Band = tuple[int, int | None]


def _band(text: str) -> Band:
    """Read one frequency, or the two ends of a passband, which may share a unit: 435.8-435.9MHz."""
    low, *high = re.split(r"(?<=[^eE])-", text, maxsplit=1)
    unit = re.search(r"([kmg]?)(hz)?$", text.strip().lower())
    low_hz = parse_frequency_hz(low, unit[1] if unit else "")
    return low_hz, parse_hertz(high[0]) if high else None


def _tone_hz(text: str) -> float | None:
    """Read a typed tone, as `StoredTransmitter.own_tone_hz` holds it."""
    word = fold(text)
    if word == "auto":
        return None
    tone_hz = 0.0 if word == "none" else parse_number(word.removesuffix("hz"), "the tone")
    return tone_hz and require_tone(tone_hz)


Tone = Annotated[
    float | None,
    About(
        "The uplink's CTCSS tone, like 67.0. Or none, or auto for the one in its name.",
        "HZ",
        parse=_tone_hz,
    ),
]


class TransmitterListing(Selection):
    """Whose transmitters to list."""

    station: Annotated[
        str | None, About("Mark what this station would work. Default: any radio.", "NAME")
    ] = None


class Signal(Request):
    """What the link budget needs to know of a downlink."""

    eirp_dbw: Annotated[
        float | None, About("Its power with its antenna's gain.", "DBW", -100, 150, liftable=True)
    ] = None
    bit_rate_bit_s: Annotated[
        float | None, About("For the margin and the data.", "BIT/S", 1e-3, 1e12, liftable=True)
    ] = None
    required_ebn0_db: Annotated[
        float | None, About("The Eb/N0 that the modem needs.", "DB", -20, 100, liftable=True)
    ] = None


class TypedTransmitter(Signal):
    """A transmitter that a user types in."""

    name: Annotated[str, About("Its name.", "NAME")]
    downlink: Annotated[
        Band | None,
        About("Like 437.8MHz, or a passband like 435.8-435.9MHz.", "HZ[-HZ]", parse=_band),
    ] = None
    uplink: Annotated[
        Band | None, About("The same, for what the satellite receives.", "HZ[-HZ]", parse=_band)
    ] = None
    inverting: Annotated[bool, About("The transponder turns its passband over.")] = False
    mode: Annotated[str | None, About("Like FM, USB, CW or GMSK.", "MODE")] = None
    uplink_mode: Annotated[str | None, About("If it does not follow from `mode`.", "MODE")] = None
    baud: Annotated[float | None, About("For your own reference.", "N", 1e-6)] = None
    tone_hz: Tone = None


class NewTransmitter(OneSatellite, TypedTransmitter):
    """A transmitter for one satellite."""


class NewTransmitters(Selection, TypedTransmitter):
    """The same transmitter for each of several satellites."""

    def check(self, now: datetime) -> None:
        """Refuse a request that names no satellite."""
        super().check(now)
        self.require_explicit()


class TransmitterChoice(OneSatellite):
    """The transmitters of a satellite to work."""

    transmitter: Annotated[Names, About("An id, a name or part of one.", "TRANSMITTER")] = ()
    automatic: Annotated[bool, About("Go back to the usual one in band.")] = False

    def check(self, now: datetime) -> None:
        """Refuse a request that both names transmitters and is automatic, or does neither."""
        super().check(now)
        if bool(self.transmitter) == self.automatic:
            raise BadCombinationError("automatic", "give either a `transmitter` or `automatic`")


class OneTransmitter(OneSatellite):
    """One of a satellite's transmitters."""

    transmitter: Annotated[str, About("An id, a name or part of one.", "TRANSMITTER")]

    def find(self, connection: Connection) -> tuple[Satellite, StoredTransmitter]:
        """Return the satellite and the transmitter that are meant."""
        satellite = self.satellite(connection)
        own = store.transmitters_of(connection, satellite.id)
        with blaming("transmitter"):
            return satellite, find_transmitter(satellite, own, self.transmitter)


class Offsets(Change):
    """Corrections to a transmitter's frequencies."""

    downlink_offset_hz: Annotated[int, About("Add to its downlink.", "HZ", parse=parse_hertz)] = 0
    uplink_offset_hz: Annotated[int, About("Add to its uplink.", "HZ", parse=parse_hertz)] = 0
    passband_offset_hz: Annotated[
        int,
        About(
            "Work this far above the middle of a transponder's downlink.", "HZ", parse=parse_hertz
        ),
    ] = 0


class TransmitterChange(OneTransmitter, Offsets, Signal):
    """Corrections for one transmitter."""

    tone_hz: Tone = None

    def check(self, now: datetime) -> None:
        """Refuse a request that changes nothing."""
        super().check(now)
        if not (self.given_of(Offsets) or self.given_of(Signal) or "tone_hz" in self.given):
            reason = "give an offset or `tone_hz` to change, or a term of the link budget"
            raise BadCombinationError("downlink_offset_hz", reason)


@use_case
def transmitters(app: App, request: TransmitterListing, now: datetime) -> list[TransmitterRow]:
    """List transmitters, by default those of the tracked satellites."""
    if request.station:
        (station,) = select_stations(app, [request.station])
    with app.db.read() as connection:
        tuners = (
            ground_of(app, connection, station.name).tuners if request.station else all_tuners(app)
        )
        satellites = request.resolve(connection)
        by_satellite = store.transmitters_by_satellite(connection)
    return [
        row
        for satellite in satellites
        for row in transmitter_rows(satellite, by_satellite.get(satellite.id, ()), tuners)
    ]


@use_case
def add_transmitter(app: App, request: NewTransmitter, now: datetime) -> TransmitterRow:
    """Type in a transmitter. It comes before any that were imported."""
    return _add(app, request.selection, request)[0]


@use_case
def add_transmitters(app: App, request: NewTransmitters, now: datetime) -> list[TransmitterRow]:
    """Give several satellites the same transmitter, as `add_transmitter` does for one."""
    return _add(app, request, request)


def _add(app: App, selection: Selection, request: TypedTransmitter) -> list[TransmitterRow]:
    """Store the transmitter for all the satellites, or for none."""
    # The downlink is tried alone first, so that a fault is laid at the right link.
    downlink, uplink = request.downlink or (None, None), request.uplink or (None, None)
    with blaming("downlink"):
        if request.downlink or not request.uplink:
            Transmitter("", *downlink)
    with blaming("uplink"):
        published = Transmitter(
            clean_name(request.name) or "unnamed",
            *downlink,
            *uplink,
            inverting=request.inverting,
            mode=clean_name(request.mode),
            uplink_mode=clean_name(request.uplink_mode),
            baud=request.baud,
        )
    _require_uplink_for(request.tone_hz, published)
    with app.db.write() as connection:
        rows = []
        for satellite in selection.resolve(connection):
            _require_new_name(connection, satellite, published.name)
            own = request.given_of(Signal) | {"own_tone_hz": request.tone_hz}
            key = store.add_transmitter(connection, satellite.id, published, **own)
            rows.append(_row(app, connection, satellite, key))
        return rows


def _require_new_name(connection: Connection, satellite: Satellite, name: str) -> None:
    for other in store.transmitters_of(connection, satellite.id):
        if other.origin == TYPED and fold(other.published.name) == fold(name):
            raise RequestError(
                "name",
                f"{satellite.label} already has a transmitter {other.published.name!r}: "
                "remove it first, or give another name",
            )


@use_case
def choose_transmitters(
    app: App, request: TransmitterChoice, now: datetime
) -> list[TransmitterRow]:
    """Say which of a satellite's transmitters to work, in place of any earlier choice.

    Of several, each station takes the first listed that lies in its bands.
    """
    with app.db.write() as connection:
        satellite = request.satellite(connection)
        own = store.transmitters_of(connection, satellite.id)
        with blaming("transmitter"):
            chosen = [find_transmitter(satellite, own, name) for name in request.transmitter]
        for stored in own:
            if stored.chosen != (stored in chosen):
                store.update_transmitter(
                    connection, satellite.id, stored.id, chosen=not stored.chosen
                )
        return [_row(app, connection, satellite, stored.id) for stored in chosen]


@use_case
def set_transmitter(app: App, request: TransmitterChange, now: datetime) -> TransmitterRow:
    """Correct a transmitter's frequencies, tone or link budget. A running contact follows."""
    changes = request.given_of(Offsets) | request.given_of(Signal)
    if "tone_hz" in request.given:
        changes["own_tone_hz"] = request.tone_hz
    with app.db.write() as connection:
        satellite, old = request.find(connection)
        new = replace(old, **changes)
        _require_uplink_for(request.tone_hz, new.published)
        for link, hz in (("downlink", new.downlink_hz), ("uplink", new.uplink_hz)):
            if hz is not None and hz <= 0:
                raise RequestError(f"{link}_offset_hz", "that offset leaves no frequency")
        if abs(request.passband_offset_hz) > (half_hz := new.published.width_hz / 2):
            reason = f"the passband of {new.published.name} reaches {half_hz:,.0f} Hz each way"
            raise RequestError("passband_offset_hz", reason)
        store.update_transmitter(connection, satellite.id, new.id, **changes)
        return _row(app, connection, satellite, new.id)


@use_case
def remove_transmitter(app: App, request: OneTransmitter, now: datetime) -> TransmitterRow:
    """Delete a transmitter. The next import brings back one that was imported."""
    with app.db.write() as connection:
        satellite, stored = request.find(connection)
        store.delete_transmitter(connection, stored.id)
    return TransmitterRow.of(satellite, stored, worked=False)


def _row(app: App, connection: Connection, satellite: Satellite, key: int) -> TransmitterRow:
    own = store.transmitters_of(connection, satellite.id)
    return next(row for row in transmitter_rows(satellite, own, all_tuners(app)) if row.id == key)


def _require_uplink_for(tone_hz: float | None, transmitter: Transmitter) -> None:
    if tone_hz and transmitter.uplink_low_hz is None:
        raise RequestError("tone_hz", f"{transmitter.name} has no uplink to send a tone on")
