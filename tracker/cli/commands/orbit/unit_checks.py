"""Numbers that are probably in the wrong unit, or altitudes that were given for radii."""

import logging

import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, Numbers, norm
from tracker.astro.checks import require
from tracker.astro.patched_conics import reach_km

log = logging.getLogger(__name__)

_FAST_KM_S = 100.0
_MOST_PROPELLANT = 0.95  # It is a fraction of a stage's mass.
_GEOSTATIONARY_ALTITUDES_KM = 35_780, 35_800


def require_aloft(body: astro.Body, *radii_km: float) -> None:
    """Refuse a radius that is inside the body, and warn of one that looks mistaken."""
    require(
        np.array(radii_km) >= body.radius_km,
        f"a radius of {{:g}} km is inside {body.name}, whose own is {body.radius_km:g} km: "
        "a radius counts from the centre",
        radii_km,
    )
    warn_if_remote(body, max(radii_km))
    for radius_km in radii_km:
        _warn_if_geostationary_altitude(body, radius_km)


def warn_if_underground(body: astro.Body, radius_km: Numbers, what: str, hint: str = "") -> None:
    """Warn if `what` goes below the body's surface."""
    if (depth_km := body.radius_km - np.asarray(radius_km).min()) > 1e-6:
        log.warning(
            "%s is %s km below the surface of %s%s", what, f"{depth_km:,.1f}", body.name, hint
        )


def warn_if_remote(body: astro.Body, radius_km: float | Floats) -> None:
    """Warn of a radius outside the sphere of influence, which is probably in metres."""
    if body.parent and body.mu_km3_s2 < body.parent.mu_km3_s2 and radius_km > reach_km(body):
        log.warning(
            "%s km is outside the sphere of influence of %s: lengths are in km, not metres",
            f"{radius_km:,.0f}",
            body.name,
        )


def warn_if_fast(body: astro.Body, speed_km_s: float | Floats) -> None:
    """Warn of a speed that is probably in m/s.

    A body of one's own may be in any units, and the Sun's neighbours really are fast.
    """
    if body.parent and speed_km_s > _FAST_KM_S:
        log.warning("%g km/s is very fast: speeds are in km/s, not m/s", speed_km_s)


def check_gravity_units(body: astro.Body) -> None:
    """Warn of a GM that is probably in m³/s²."""
    if body.mu_km3_s2 > 10 * astro.SUN.mu_km3_s2:
        log.warning("that GM is over ten Suns': --mu is in km3/s2, not m3/s2")


def check_state_units(body: astro.Body, r_km: Floats, v_km_s: Floats) -> None:
    """Warn of a position or velocity that is probably in the wrong unit."""
    p_km, e, *_ = astro.elements_from_state(r_km, v_km_s, mu_km3_s2=body.mu_km3_s2)
    hint = ": --r counts from the centre" if norm(r_km) < body.radius_km else ""
    warn_if_underground(body, p_km / (1 + e), "the periapsis", hint)
    warn_if_remote(body, norm(r_km))
    warn_if_fast(body, norm(v_km_s))


def check_shape_units(body: astro.Body, orbit: astro.ClassicalElements) -> None:
    """Warn of an orbit's size that is probably an altitude, or in the wrong unit."""
    low_km, high_km = astro.apsides_km(orbit.p_km, orbit.e)
    hint = ": --a and --p count from the centre, and --period is in seconds"
    warn_if_underground(body, low_km, "the periapsis", hint if high_km < body.radius_km else "")
    warn_if_remote(body, low_km)
    _warn_if_geostationary_altitude(body, float(orbit.a_km))


def check_delta_v_units(delta_v_km_s: float, propellant_share: float) -> None:
    """Warn of a delta-v that is probably in m/s, since it burns nearly all the mass."""
    if propellant_share > _MOST_PROPELLANT:
        log.warning(
            "that burns over %.0f%% of the mass: --delta-v is in km/s, so %g m/s is %g",
            100 * _MOST_PROPELLANT,
            delta_v_km_s,
            delta_v_km_s / 1000,
        )


def _warn_if_geostationary_altitude(body: astro.Body, radius_km: float) -> None:
    low_km, high_km = _GEOSTATIONARY_ALTITUDES_KM
    if body == astro.EARTH and low_km <= radius_km <= high_km:
        log.warning("%g km is the geostationary altitude: that orbit's radius is 42164", radius_km)
