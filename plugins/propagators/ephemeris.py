"""The `ephemeris` propagator: interpolates within each segment, and gives nothing outside."""

from collections.abc import Sequence

import numpy as np

from tracker import hookimpl
from tracker.kit import Ephemeris, Floats, Ints, Propagator, Segment, States, gcrf_to_teme, runs
from tracker.kit.frames import itrf_to_teme, utc_to_tai_s

from .interpolation import interpolate

_ROUNDING_S = 2e-6


class EphemerisMotion:
    """The `Motion` of some ephemerides."""

    def __init__(self, ephemerides: Sequence[Ephemeris]) -> None:
        self._ephemerides = ephemerides

    def __call__(self, index: Ints, time_s: Floats) -> States:
        """Return the state of ephemeris `index[k]` at `time_s[k]`."""
        states = States.invalid(len(time_s))
        for orbit, start, stop in runs(index):
            todo = np.arange(start, stop)
            for segment in reversed(self._ephemerides[orbit].segments):
                inside = (time_s[todo] >= segment.start_s - _ROUNDING_S) & (
                    time_s[todo] <= segment.end_s + _ROUNDING_S
                )
                if inside.any():
                    states.put(todo[inside], _states(segment, time_s[todo[inside]]))
                    todo = todo[~inside]
        return states


def _states(segment: Segment, time_s: Floats) -> States:
    # Times are in TAI here, since the satellite flies on through a leap second.
    r_km, v_km_s = interpolate(
        utc_to_tai_s(segment.time_s), segment.r_km, segment.v_km_s, utc_to_tai_s(time_s)
    )
    if segment.frame != "teme":
        convert = gcrf_to_teme if segment.frame == "gcrf" else itrf_to_teme
        r_km, v_km_s = convert(time_s, r_km, v_km_s)
    return States(r_km, v_km_s, np.ones(len(time_s), bool))


@hookimpl
def register_propagators() -> list[Propagator]:
    """Offer the propagator named ephemeris."""
    return [Propagator("ephemeris", EphemerisMotion, ("ephemeris",))]
