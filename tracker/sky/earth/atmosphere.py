"""The density of the upper air, and the solar and geomagnetic activity that drives it."""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Floats
from tracker.sky.earth.geodesy import geodetic
from tracker.sky.earth.time import DAY_S

AVERAGE_F107_SFU, AVERAGE_AP = 150.0, 15.0


@dataclass(frozen=True, eq=False)
class SpaceWeather:
    """Daily indices of solar and geomagnetic activity.

    Each row holds from its `day_s` to the next. Before the first day and after the last, the
    nearest day's values are used. F10.7 is as observed at the Earth, and its mean is taken over the
    81 days centred on the day.
    """

    day_s: Floats
    f107_sfu: Floats
    mean_f107_sfu: Floats
    ap: Floats

    @classmethod
    def fixed(cls, f107_sfu: float = AVERAGE_F107_SFU, ap: float = AVERAGE_AP) -> "SpaceWeather":
        """Return space weather that has these indices on every day."""
        return cls(*np.array([[0.0], [f107_sfu], [f107_sfu], [ap]]))

    def at(self, time_s: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the inputs of NRLMSIS: F10.7 of the day before, its mean, and the day's Ap."""
        today, yesterday = np.maximum(self.day_s.searchsorted([time_s, time_s - DAY_S], "right"), 1)
        return self.f107_sfu[yesterday - 1], self.mean_f107_sfu[today - 1], self.ap[today - 1]


def nrlmsis_density_kg_m3(time_s: Floats, r_itrf_km: Floats, weather: SpaceWeather) -> Floats:
    """Return the air's density by NRLMSISE-00, at n times and positions shaped (n, 3)."""
    import pymsis

    lat_deg, lon_deg, height_km = geodetic(r_itrf_km)
    f107_sfu, mean_f107_sfu, ap = weather.at(time_s)
    # With every index given, pymsis downloads nothing.
    air = pymsis.calculate(
        np.round(time_s).astype("datetime64[s]"),
        lon_deg,
        lat_deg,
        np.maximum(height_km, 0),
        f107_sfu,
        mean_f107_sfu,
        np.repeat(ap[:, None], 7, axis=1),
        version=0,
    )
    return np.asarray(air[:, 0], float)
