"""When a satellite comes down, from how it has been sinking."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tracker.determination.decay import MeanOrbit, drag_rates, reentry_s
from tracker.determination.history import History
from tracker.determination.model import sgp4_record
from tracker.errors import TrackerError
from tracker.sky.earth.atmosphere import AVERAGE_AP, SpaceWeather
from tracker.sky.earth.time import DAY_S

HORIZON_YEARS = 25
ACTIVE_DAYS = 180
_YEAR_S = 365.25 * DAY_S
_FIT_DAYS, _LEAST_FIT_DAYS, _MOST_FIT_DAYS = 30, 2, 365
_LEAST_FALL_KM = 0.5
_AIRLESS_KM, _THIN_AIR_KM, _HIGHEST_APOGEE_KM = 1200.0, 650.0, 5000.0
_LEAST_BALLISTIC_M2_KG = 5e-4  # That is a ball of lead half a metre across.
_DRAG_SPREAD, _BSTAR_SPREAD = 0.15, math.log(2)  # These uncertainties are logarithms.
_SOLAR_SPREAD = 0.18  # From 1957 to 2023, 9 in 10 quarters had a flux this near that of the last.
_CYCLE_MEAN_SFU, _SOLAR_MEMORY_S = 120.0, 3 * _YEAR_S
_MEAN_DAYS = 81


@dataclass(frozen=True)
class Lifetime:
    """A forecast of re-entry, for a satellite that manoeuvres no more.

    The times are None beyond `HORIZON_YEARS`. `fit_days` is 0 where the history was too short, and
    the last set's BSTAR stood in for it.
    """

    status: Literal["decaying", "manoeuvres", "decades"]
    reentry_s: float | None = None
    earliest_s: float | None = None
    latest_s: float | None = None
    ballistic_m2_kg: float | None = None
    fit_days: float = 0.0
    manoeuvre_s: float | None = None


def forecast(history: History, weather: SpaceWeather) -> Lifetime:
    """Forecast the re-entry, with an earliest and a latest date, from the decay so far.

    Raises TrackerError for an orbit so eccentric that the Sun and the Moon decide, and for a
    history that is too short and has no BSTAR.
    """
    now_s, orbit = float(history.epoch_s[-1]), MeanOrbit.of(history.sets[-1])
    burns = np.flatnonzero(history.manoeuvred)
    burn_s = float(history.epoch_s[burns[-1]]) if len(burns) else None
    active = burn_s is not None and now_s - burn_s < ACTIVE_DAYS * DAY_S
    result = Lifetime("manoeuvres" if active else "decades", manoeuvre_s=burn_s)
    if orbit.perigee_km > _AIRLESS_KM:
        return result
    if history.apogee_km[-1] > _HIGHEST_APOGEE_KM:
        raise TrackerError(
            f"with an apogee over {_HIGHEST_APOGEE_KM:,.0f} km, the Sun and the Moon decide when "
            "it comes down, and they are not modelled here"
        )

    weather = _continued(weather)
    coasting = History(history.sets[burns[-1] + 1 :]) if len(burns) else history
    ballistic_m2_kg, uncertainty, fit_days = _from_decay(coasting, weather) or _from_bstar(
        history, weather
    )
    if not ballistic_m2_kg > _LEAST_BALLISTIC_M2_KG:
        if active or orbit.perigee_km > _THIN_AIR_KM:
            return result
        if not fit_days:
            raise TrackerError(
                "it is too early to tell: the last set's BSTAR shows no drag, and fitting the "
                f"decay takes {_LEAST_FIT_DAYS} days of sets"
            )
        return replace(result, status="manoeuvres", fit_days=fit_days)  # It thrusts steadily.

    def reentry(sign: int) -> float | None:
        factor = np.where(weather.day_s > now_s, math.exp(sign * _SOLAR_SPREAD), 1)
        varied = replace(
            weather,
            f107_sfu=weather.f107_sfu * factor,
            mean_f107_sfu=weather.mean_f107_sfu * factor,
        )
        until_s = now_s + HORIZON_YEARS * _YEAR_S
        return reentry_s(orbit, ballistic_m2_kg * math.exp(sign * uncertainty), varied, until_s)

    earliest_s = reentry(1)
    likely_s = earliest_s and reentry(0)
    return replace(
        result,
        status="decaying" if likely_s and not active else result.status,
        reentry_s=likely_s,
        earliest_s=earliest_s,
        latest_s=likely_s and reentry(-1),
        ballistic_m2_kg=ballistic_m2_kg,
        fit_days=fit_days,
    )


def _from_decay(history: History, weather: SpaceWeather) -> tuple[float, float, float] | None:
    """Return the ballistic coefficient, its uncertainty, and the days of history used."""
    if len(history.sets) < 3:
        return None
    age_days = (history.epoch_s[-1] - history.epoch_s) / DAY_S
    # A slow fall takes longer to stand out from the noise.
    enough = (age_days >= _FIT_DAYS) & (history.a_km - history.a_km[-1] > _LEAST_FALL_KM)
    used = np.flatnonzero(age_days <= age_days[enough].min(initial=_MOST_FIT_DAYS))
    used = used[np.unique(np.floor(age_days[used] * 2), return_index=True)[1]][::-1]
    if len(used) < 3 or age_days[used[0]] < _LEAST_FIT_DAYS:
        return None

    # `unit_km` is how far a ballistic coefficient of 1 would have lowered the orbit, along the path
    # that it really took. The slope of the real fall against that is the real coefficient.
    epoch_s, a_km, unit_km = history.epoch_s[used], history.a_km[used], [0.0]
    for k, gap_s, change_km in zip(used.tolist(), np.diff(epoch_s), np.diff(a_km), strict=False):
        orbit, parts = MeanOrbit.of(history.sets[k]), math.ceil(gap_s / (2 * DAY_S))
        middles = (orbit.after((n + 0.5) * gap_s / parts, change_km / gap_s) for n in range(parts))
        rates_km_s = [drag_rates(middle, gap_s / parts, 1.0, weather)[0] for middle in middles]
        unit_km.append(unit_km[-1] + float(np.mean(rates_km_s)) * gap_s)

    from scipy.stats import theilslopes

    slope, _, low, high = map(float, theilslopes(a_km, unit_km))  # One wrong set cannot tilt it.
    uncertainty = math.hypot(_DRAG_SPREAD, min((high - low) / max(high + low, 1e-12), 1))
    return slope, uncertainty, float(age_days[used[0]])


def _from_bstar(history: History, weather: SpaceWeather) -> tuple[float, float, float]:
    """Return the ballistic coefficient that gives the same decay as the last set's BSTAR."""
    record, minutes = sgp4_record(history.sets[-1]), 10.0
    record.sgp4_tsince(minutes)
    a_km_s = (record.am - record.a) * record.radiusearthkm / (60 * minutes)
    orbit = MeanOrbit.of(history.sets[-1])
    return a_km_s / drag_rates(orbit, DAY_S, 1.0, weather)[0], _BSTAR_SPREAD, 0.0


def known_at(weather: SpaceWeather, time_s: float) -> SpaceWeather:
    """Return the space weather as it was known at a time, to test a forecast made then.

    The 81-day means are worked out again, since centred ones would see the future.
    """
    count = int(np.searchsorted(weather.day_s, time_s - DAY_S, "right"))
    if not count:
        raise TrackerError("the space weather file starts after that time")
    day_s, f107_sfu, mean_sfu, ap = (column[:count].copy() for column in vars(weather).values())
    half = _MEAN_DAYS // 2
    extended = np.append(f107_sfu, np.full(half, f107_sfu[-_MEAN_DAYS:].mean()))
    for k in range(max(count - half, 0), count):
        mean_sfu[k] = extended[max(k - half, 0) : k + half + 1].mean()
    return SpaceWeather(day_s, f107_sfu, mean_sfu, ap)


def _continued(weather: SpaceWeather) -> SpaceWeather:
    """Extend the weather past its last day, fading the recent flux to a solar cycle's mean."""
    recent = weather.day_s > weather.day_s[-1] - _MEAN_DAYS * DAY_S
    ahead_s = np.arange(DAY_S, 10 * _SOLAR_MEMORY_S, 10 * DAY_S)
    excess_sfu = weather.f107_sfu[recent].mean() - _CYCLE_MEAN_SFU
    flux_sfu = _CYCLE_MEAN_SFU + excess_sfu * np.exp(-ahead_s / _SOLAR_MEMORY_S)
    more = weather.day_s[-1] + ahead_s, flux_sfu, flux_sfu, np.full(len(ahead_s), AVERAGE_AP)
    return SpaceWeather(*map(np.append, vars(weather).values(), more))


def steady_weather(time_s: float) -> SpaceWeather:
    """Return average solar activity from this time on, for use when there is no file."""
    return replace(SpaceWeather.fixed(), day_s=np.array([time_s]))
