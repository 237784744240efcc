"""A stored satellite's past decay, and its future one."""

import logging
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from tracker.app import App
from tracker.determination.history import History
from tracker.determination.lifetime import (
    HORIZON_YEARS,
    Lifetime,
    forecast,
    known_at,
    steady_weather,
)
from tracker.errors import TrackerError
from tracker.files.document import load_document
from tracker.files.space_weather import read_space_weather
from tracker.operations.determination.fit import SOURCE
from tracker.sky.earth.atmosphere import SpaceWeather
from tracker.sky.earth.time import DAY_S, to_datetime
from tracker.sky.orbits.kinds import ElementSet
from tracker.store.orbits import orbit_history
from tracker.store.satellites import Satellite, find_satellite
from tracker.text import format_time

log = logging.getLogger(__name__)

_REISSUED_WITHIN = timedelta(minutes=1)


def load_history(app: App, name: str) -> tuple[Satellite, History]:
    """Its enabled sets up to now. Our own fits know little of drag, so they are a last resort."""
    with app.db.read() as connection:
        satellite = find_satellite(connection, name)
        records = orbit_history(connection, satellite)
    past = [
        (record.orbit, record.sources)
        for record in records
        if record.enabled
        and isinstance(record.orbit, ElementSet)
        and record.orbit.epoch <= app.clock.started
    ]
    sets = (
        [orbit for orbit, sources in past if satellite.source in set(sources) - {SOURCE}]
        or [orbit for orbit, sources in past if sources != [SOURCE]]
        or [orbit for orbit, _ in past]
    )
    if not sets:
        raise TrackerError(
            f"{satellite.label} has no enabled element set up to {app.clock.started:%Y-%m-%d %H:%M}"
        )
    distinct = [a for a, b in pairwise(sets) if b.epoch - a.epoch > _REISSUED_WITHIN]
    return satellite, History([*distinct, sets[-1]])


def history_rows(satellite: Satellite, history: History) -> Iterator[dict[str, Any]]:
    columns = {
        "altitude_km": history.altitude_km.round(3),
        "perigee_altitude_km": history.perigee_km.round(3),
        "apogee_altitude_km": history.apogee_km.round(3),
        "inclination_deg": history.column("inclination_deg"),
        "decay_km_day": history.decay_km_day.round(4) + 0.0,
        "bstar_per_earth_radius": history.column("bstar_per_earth_radius"),
    }
    for k, elements in enumerate(history.sets):
        rise_km, turn_deg = float(history.rise_km[k]), float(history.turn_deg[k])
        yield {
            "satellite_id": satellite.id,
            "norad_id": satellite.norad_id,
            "epoch": format_time(elements.epoch),
            **{key: None if np.isnan(c[k]) else float(c[k]) for key, c in columns.items()},
            "manoeuvre": bool(rise_km or turn_deg),
            "rise_km": round(rise_km, 3) if rise_km else None,
            "turn_deg": round(turn_deg, 4) if turn_deg else None,
        }


def lifetime(
    app: App, name: str, weather_path: str | None = None, known_weather: bool = False
) -> tuple[dict[str, Any], str]:
    """The result, and a sentence that says it."""
    satellite, history = load_history(app, name)
    last, now_s = history.sets[-1].epoch, app.clock.started.timestamp()
    weather = _weather(app, weather_path, last.timestamp())
    result = forecast(
        history, known_at(weather, now_s) if known_weather and len(weather.ap) > 1 else weather
    )
    if (age_days := (now_s - last.timestamp()) / DAY_S) > app.settings.core.elements.stale_days:
        log.warning("%s: its last set is %.0f days old", satellite.label, age_days)
    if result.ballistic_m2_kg and not result.fit_days:
        log.warning("too few sets show the decay, so this rests on the last one's BSTAR")

    times_s = result.reentry_s, result.earliest_s, result.latest_s
    reentry, earliest, latest = (
        format_time(to_datetime(round(time_s / 60) * 60))
        if time_s and result.status != "manoeuvres"
        else None
        for time_s in times_s
    )
    row = {
        "satellite_id": satellite.id,
        "norad_id": satellite.norad_id,
        "name": satellite.name,
        "status": result.status,
        "reentry": reentry,
        "earliest": earliest,
        "latest": latest,
        "element_epoch": format_time(last),
        "altitude_km": round(float(history.altitude_km[-1]), 1),
        "ballistic_m2_kg": result.ballistic_m2_kg and float(f"{result.ballistic_m2_kg:.3g}"),
        "fit_days": round(result.fit_days, 1),
    }
    return row, f"{satellite.label} {_verdict(result, now_s)}."


def _weather(app: App, path: str | None, epoch_s: float) -> SpaceWeather:
    path = path or getattr(app.settings.plugins.get("propagators.numerical"), "space_weather", None)
    if not path:
        log.warning(
            "an average Sun is assumed, so the range is too narrow: "
            "set space_weather under [propagators.numerical]"
        )
        return steady_weather(epoch_s)
    weather = read_space_weather(load_document(path))
    if not weather.day_s[0] <= epoch_s <= weather.day_s[-1] + DAY_S:
        log.warning("%s does not cover %s, so the Sun's activity is a guess", path, _day(epoch_s))
    return weather


def _verdict(result: Lifetime, now_s: float) -> str:
    decades = f"will stay up for decades: over {HORIZON_YEARS} years"
    if result.status == "manoeuvres":
        if not result.manoeuvre_s or (result.fit_days and not result.ballistic_m2_kg):
            return "manoeuvres: it is not sinking as drag would make it, so no date can be given"
        alone = f"comes down around {_day(result.reentry_s)}" if result.reentry_s else decades
        alone = f". Left alone, it {alone}" if result.ballistic_m2_kg else ""
        return f"manoeuvres, last around {_day(result.manoeuvre_s)}, so no date can be given{alone}"
    if not result.reentry_s or not result.earliest_s:
        return decades
    verb = "comes" if result.reentry_s > now_s else "has probably come"
    latest = _day(result.latest_s) if result.latest_s else "decades from now"
    span = f"between {_day(result.earliest_s)} and {latest}"
    around = f"{verb} down around {_day(result.reentry_s)}"
    return around if latest == _day(result.earliest_s) else f"{around}, {span}"


def _day(time_s: float) -> str:
    return f"{to_datetime(time_s):%Y-%m-%d}"
