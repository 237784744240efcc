"""The use case `lifetime`: when a stored satellite comes down."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.determination.lifetime import (
    HORIZON_YEARS,
    Lifetime,
    forecast,
    known_at,
    steady_weather,
)
from tracker.errors import blaming
from tracker.feedback import warn
from tracker.files.space_weather import read_space_weather
from tracker.operations.determination.history import load_history
from tracker.operations.requests import File, use_case
from tracker.operations.selection import OneSatellite
from tracker.records import HIDDEN, Rounded
from tracker.sky.earth.atmosphere import SpaceWeather
from tracker.sky.earth.time import DAY_S, to_datetime


class LifetimeRequest(OneSatellite):
    """A satellite, and the space weather to assume for it."""

    space_weather: Annotated[
        File | None, About("Instead of the configured file.", "FILE", local=True)
    ] = None
    known_weather: Annotated[bool, About("Ignore what the file says of today and later.")] = False


@dataclass(frozen=True)
class LifetimeRow:
    """When a satellite comes down. `verdict` says the same in a sentence."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    status: str
    reentry: datetime | None
    earliest: datetime | None
    latest: datetime | None
    element_epoch: datetime
    altitude_km: Annotated[float, Rounded(1)]
    ballistic_m2_kg: float | None
    fit_days: Annotated[float, Rounded(1)]
    verdict: Annotated[str, HIDDEN]


@use_case
def lifetime(app: App, request: LifetimeRequest, now: datetime) -> LifetimeRow:
    """Estimate when a satellite comes down, from the decay that its element sets show."""
    satellite, history = load_history(app, request, now)
    last, now_s = history.sets[-1].epoch, now.timestamp()
    weather = _weather(app, request.space_weather, last.timestamp())
    if request.known_weather and len(weather.ap) > 1:
        weather = known_at(weather, now_s)
    result = forecast(history, weather)
    if (age_days := (now_s - last.timestamp()) / DAY_S) > app.settings.core.elements.stale_days:
        warn(f"{satellite.label}: its last set is {age_days:.0f} days old")
    if result.ballistic_m2_kg and not result.fit_days:
        warn("too few sets show the decay, so this rests on the last one's BSTAR")

    def to_the_minute(time_s: float | None) -> datetime | None:
        if not time_s or result.status == "manoeuvres":
            return None
        return to_datetime(round(time_s / 60) * 60)

    return LifetimeRow(
        satellite.id,
        satellite.norad_id,
        satellite.name,
        result.status,
        to_the_minute(result.reentry_s),
        to_the_minute(result.earliest_s),
        to_the_minute(result.latest_s),
        last,
        float(history.altitude_km[-1]),
        result.ballistic_m2_kg and float(f"{result.ballistic_m2_kg:.3g}"),
        result.fit_days,
        f"{satellite.label} {_verdict(result, now_s)}.",
    )


def _weather(app: App, file: File | None, epoch_s: float) -> SpaceWeather:
    configured = getattr(app.settings.plugins.get("propagators.numerical"), "space_weather", None)
    if not (file := file or (File.of(configured) if configured else None)):
        warn(
            "an average Sun is assumed, so the range is too narrow: "
            "set space_weather under [propagators.numerical]"
        )
        return steady_weather(epoch_s)
    with blaming("space_weather"):
        weather = read_space_weather(file.load())
    if not weather.day_s[0] <= epoch_s <= weather.day_s[-1] + DAY_S:
        warn(f"{file.name} does not cover {_day(epoch_s)}, so the Sun's activity is a guess")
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
