"""The `j2` propagator: an ellipse whose node, perigee and mean anomaly drift at steady rates."""

from collections.abc import Sequence

import numpy as np

from tracker import astro, hookimpl
from tracker.kit import ElementSet, Floats, Ints, Propagator, States

from .initial_state import not_decayed


class J2Motion:
    """The `Motion` of some element sets under J2's secular rates."""

    def __init__(self, sets: Sequence[ElementSet]) -> None:
        self._epoch_s = np.array([s.epoch.timestamp() for s in sets])
        self._not_decayed = not_decayed(sets)
        self._e = np.array([s.eccentricity for s in sets])
        self._i_rad = np.radians([s.inclination_deg for s in sets])
        self._angles_rad = np.radians(
            [(s.raan_deg, s.argp_deg, s.mean_anomaly_deg) for s in sets]
        ).T
        kozai_rad_s = np.array([s.mean_motion_rev_day for s in sets]) * 2 * np.pi / 86400
        with np.errstate(all="ignore"):  # A perigee deep underground; such sets are invalid.
            rate_rad_s = _brouwer_mean_motion_rad_s(kozai_rad_s, self._e, self._i_rad)
            self._a_km = np.cbrt(astro.EARTH_MU_KM3_S2 / rate_rad_s**2)
            self._rates_rad_s = np.array(astro.j2_rates_rad_s(self._a_km, self._e, self._i_rad))

    def __call__(self, index: Ints, time_s: Floats) -> States:
        """Return the state of set `index[k]` at `time_s[k]`."""
        a_km, e, rates_rad_s = self._a_km[index], self._e[index], self._rates_rad_s[:, index]
        age_s = time_s - self._epoch_s[index]
        raan_rad, argp_rad, mean_rad = self._angles_rad[:, index] + rates_rad_s * age_s
        anomaly_rad = astro.true_anomaly_from_mean_rad(mean_rad, e)
        r_km, v_km_s = astro.state_from_elements(
            astro.ClassicalElements(
                a_km * (1 - e * e), e, self._i_rad[index], raan_rad, argp_rad, anomaly_rad
            )
        )
        # The velocity is the rate of the position, so it includes the three drifts.
        raan_rate, argp_rate, mean_rate = rates_rad_s[..., None]
        normal = np.cross(r_km, v_km_s)
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        v_km_s = v_km_s * mean_rate / np.sqrt(astro.EARTH_MU_KM3_S2 / a_km**3)[:, None]
        v_km_s += np.cross(argp_rate * normal + raan_rate * [0, 0, 1], r_km)
        aloft = a_km * (1 - e) > astro.EARTH_RADIUS_KM
        return States(r_km, v_km_s, aloft & self._not_decayed(index, time_s))


def _brouwer_mean_motion_rad_s(kozai_rad_s: Floats, e: Floats, i_rad: Floats) -> Floats:
    """Convert a TLE's mean motion (Kozai's) to the one that obeys Kepler's third law.

    Kozai's is the whole rate of the mean anomaly. It includes J2's share, which would
    otherwise be counted twice.
    """
    brouwer_rad_s = kozai_rad_s
    for _ in range(4):  # Each round gains three digits.
        a_km = np.cbrt(astro.EARTH_MU_KM3_S2 / brouwer_rad_s**2)
        brouwer_rad_s = brouwer_rad_s * kozai_rad_s / astro.j2_rates_rad_s(a_km, e, i_rad)[2]
    return brouwer_rad_s


@hookimpl
def register_propagators() -> list[Propagator]:
    """Offer the propagator named j2."""
    return [Propagator("j2", J2Motion)]
