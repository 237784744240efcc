"""Whether an element set is believable, by itself and beside another of the same satellite.

In 206,000 pairs of successive real sets under ten days apart, the plane never moved by 0.5° from
its prediction, and the mean motion changed by over 5% once. The limits lie beyond that. They widen
with the time between the sets, in which drag and manoeuvres add up.
"""

import math

from tracker.astro.bodies import EARTH
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import SURFACE_REV_DAY, ElementSet

_J2_DEG_REV = 0.75 * EARTH.j2 * 360

# In whole catalogues, the extremes are a perigee of 94 km, a BSTAR of 1.7 and a tilt of about 150°.
_LOWEST_PERIGEE_KM = 50.0
_LARGEST_BSTAR_PER_EARTH_RADIUS = 3.0
_STEEPEST_INCLINATION_DEG = 179.0

_PLANE_DEG, _PLANE_DEG_DAY, _INCLINATION_DEG_DAY = 1.5, 0.2, 0.02
_MEAN_MOTION_SHARE, _MEAN_MOTION_SHARE_DAY = 0.06, 0.001
_ECCENTRICITY, _ECCENTRICITY_DAY = 0.05, 0.001
_ALONG_TRACK_DEG, _ALONG_TRACK_DEG_DAY = 0.1, 6.0


def absurdity(elements: ElementSet) -> str | None:
    """Say why no real satellite has these elements, or return None if one may."""
    perigee_km = (_radii(elements) * (1 - elements.eccentricity) - 1) * EARTH.radius_km
    if perigee_km < _LOWEST_PERIGEE_KM:
        return f"its perigee is at a height of {perigee_km:,.0f} km"
    if abs(elements.bstar_per_earth_radius) > _LARGEST_BSTAR_PER_EARTH_RADIUS:
        return f"its BSTAR of {elements.bstar_per_earth_radius:g} is beyond any real drag"
    if elements.inclination_deg > _STEEPEST_INCLINATION_DEG:
        return f"its inclination of {elements.inclination_deg:g}° is beyond any real launch"
    return None


def disagreement(elements: ElementSet, other: ElementSet) -> str | None:
    """Say how the plane, size or shape of an orbit is far from another set's, or return None.

    The text is to be followed by a name for the other set.
    """
    days = (elements.epoch - other.epoch).total_seconds() / DAY_S
    gap_days = abs(days)
    tilt_deg = abs(elements.inclination_deg - other.inclination_deg)
    turn_deg = _turn_deg(elements, other, days)
    if (
        turn_deg > _PLANE_DEG + _PLANE_DEG_DAY * gap_days
        or tilt_deg > _PLANE_DEG + _INCLINATION_DEG_DAY * gap_days
    ):
        return f"its plane is {turn_deg:.1f}° from that of"
    share = abs(elements.mean_motion_rev_day / other.mean_motion_rev_day - 1)
    if share > _MEAN_MOTION_SHARE + _MEAN_MOTION_SHARE_DAY * gap_days:
        return f"its mean motion is {share:.0%} from that of"
    change = abs(elements.eccentricity - other.eccentricity)
    if change > _ECCENTRICITY + _ECCENTRICITY_DAY * gap_days:
        return f"its eccentricity is {change:.2f} from that of"
    return None


def along_track_misfit(elements: ElementSet, other: ElementSet) -> float:
    """Return how far apart two sets in one plane put their objects, where 1 is too far for one."""
    days = (elements.epoch - other.epoch).total_seconds() / DAY_S
    ahead_deg = 0.0
    for sign, own in ((1, elements), (-1, other)):
        rate_deg_day = 360 * own.mean_motion_rev_day + _j2_rates_deg_day(own)[1]
        ahead_deg += sign * (own.argp_deg + own.mean_anomaly_deg) - rate_deg_day * days / 2
    # Near the equator the node is ill defined, and moving it moves the object along its track.
    cos_i = math.cos(math.radians(other.inclination_deg))
    ahead_deg += _node_misfit_deg(elements, other, days) * cos_i
    limit_deg = _ALONG_TRACK_DEG + _ALONG_TRACK_DEG_DAY * abs(days)
    return abs(math.remainder(ahead_deg, 360)) / limit_deg


def _turn_deg(elements: ElementSet, other: ElementSet, days: float) -> float:
    """Return the angle between two planes, once J2 has carried one to the other's epoch."""
    if elements.raan_deg == other.raan_deg:
        # Only a set that someone gave a new epoch keeps its node to the digit, and they meant it.
        return abs(elements.inclination_deg - other.inclination_deg)
    node_rad = math.radians(_node_misfit_deg(elements, other, days))
    own_rad, other_rad = math.radians(elements.inclination_deg), math.radians(other.inclination_deg)
    cosine = math.cos(own_rad) * math.cos(other_rad)
    cosine += math.sin(own_rad) * math.sin(other_rad) * math.cos(node_rad)
    return math.degrees(math.acos(max(-1.0, min(cosine, 1.0))))


def _node_misfit_deg(elements: ElementSet, other: ElementSet, days: float) -> float:
    rate_deg_day = (_j2_rates_deg_day(elements)[0] + _j2_rates_deg_day(other)[0]) / 2
    return math.remainder(elements.raan_deg - other.raan_deg - rate_deg_day * days, 360)


def _j2_rates_deg_day(elements: ElementSet) -> tuple[float, float]:
    """Return the rates of the node and the perigee.

    They are those of `astro.j2_rates_rad_s`, whose arrays are too slow for one set at a time.
    """
    oblateness = (_radii(elements) * (1 - elements.eccentricity**2)) ** -2
    scale = _J2_DEG_REV * elements.mean_motion_rev_day * oblateness
    cos_i = math.cos(math.radians(elements.inclination_deg))
    return -2 * scale * cos_i, scale * (5 * cos_i**2 - 1)


def _radii(elements: ElementSet) -> float:
    """Return the semi-major axis in radii of the Earth."""
    return math.cbrt(SURFACE_REV_DAY / elements.mean_motion_rev_day) ** 2
