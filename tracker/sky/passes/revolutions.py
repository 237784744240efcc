"""Numbers a pass by its revolution, which new elements leave as it is."""

import math

from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import ElementSet, Orbit

_LOW_ORBIT_S = 5400
# An epoch is usually put at the ascending node, and then counts as the revolution that begins.
_NODE_WITHIN_TURNS = 0.01


def revolution_at(orbit: Orbit, time_s: float, lat_deg: float) -> int:
    """Return the number of the revolution in which a pass at `time_s` falls.

    The number goes up when the satellite is furthest into the hemisphere opposite the station's, so
    that it never changes during a pass.
    """
    if not isinstance(orbit, ElementSet) or not orbit.revolution_number:
        return int(time_s // _LOW_ORBIT_S)
    mean_rad = math.radians(orbit.mean_anomaly_deg)
    centre_turns = orbit.eccentricity * math.sin(mean_rad) / math.pi
    true_turns = (orbit.argp_deg + orbit.mean_anomaly_deg) / 360 + centre_turns
    past_node_turns = (true_turns + _NODE_WITHIN_TURNS) % 1 - _NODE_WITHIN_TURNS - centre_turns
    since_turns = (time_s - orbit.epoch.timestamp()) / DAY_S * orbit.mean_motion_rev_day
    turns = orbit.revolution_number + past_node_turns + since_turns
    return math.floor(turns + math.copysign(0.25, lat_deg)) % 100_000  # As a TLE wraps it.
