"""Judges tracks with geometry of its own, for the tests and the benchmark."""

import numpy as np

from tracker.sky.orbits.batch import states_along
from tracker.sky.site.look import look_angles


def direction(azimuth_deg, elevation_deg):
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], -1)


def angle_deg(one, other):
    """Between two directions, each an azimuth and an elevation."""
    chord = np.linalg.norm(direction(*one) - direction(*other), axis=-1)
    return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))


def paths(passes):
    """The times, azimuths and elevations of each pass, a second apart."""
    for k in range(len(passes)):
        time_s = np.arange(passes.aos_s[k], passes.los_s[k])
        states = states_along(passes.timeline, np.zeros(len(time_s), int), time_s)
        yield time_s, *look_angles(passes.stations[passes.station_index[k]], time_s, states)[:2]


def driven(mount, azimuth_deg, elevation_deg, dead_band_deg=0.0):
    """Where a rotator is each second, if it starts in place and is sent these a second ahead."""
    speeds = (mount.azimuth_speed_deg_s, mount.elevation_speed_deg_s)
    wanted = list(zip(azimuth_deg.tolist(), elevation_deg.tolist(), strict=True))
    at = sent = wanted[0]
    positions = []
    for goal in wanted:
        if max(abs(goal[0] - sent[0]), abs(goal[1] - sent[1])) > dead_band_deg:
            sent = goal
        at = [a + min(max(s - a, -v), v) for a, s, v in zip(at, sent, speeds, strict=True)]
        positions.append(at)
    return np.array(positions).T


def keeps_to(mount, track):
    step_s = np.diff(track.time_s)
    return all(
        low <= path.min()
        and path.max() <= high
        and (abs(np.diff(path)) <= speed * step_s + 1e-6).all()
        for path, (low, high), speed in (
            (track.azimuth_deg, mount.azimuth_deg, mount.azimuth_speed_deg_s),
            (track.elevation_deg, mount.elevation_deg, mount.elevation_speed_deg_s),
        )
    )
