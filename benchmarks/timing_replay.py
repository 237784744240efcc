"""Replays a history: how often did `timing_error_s` hold?"""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from tracker import Station, find_passes
from tracker.api import installed_propagator
from tracker.determination.timing_errors import timeline_timing_models, with_timing_errors
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.timeline import Timeline

DELFT = Station("delft", 52.0, 4.4, 10)
AHEAD_DAYS = 8


def replay(sets, every=1):
    """Age in days, AOS error and bound of the passes over 5 degrees that each set predicts.

    The truth is the AOS by the set then in force, if that is a later one and under a day old.
    """
    timeline = Timeline.of(sets, lambda _: installed_propagator("sgp4"))
    sets, drifts = timeline.orbits, timeline_timing_models(timeline, timeline.orbits)
    epoch_s = np.array([elements.epoch.timestamp() for elements in sets])
    true_aos_s = find_passes(sets, [DELFT], sets[0].epoch, sets[-1].epoch + timedelta(1)).aos_s
    true_aos_s = np.sort(true_aos_s[np.isfinite(true_aos_s)])
    sample = np.arange(0, len(sets), every)
    month = (epoch_s[sample] - epoch_s[0]) // (30 * DAY_S)
    parts = []
    for some in np.split(sample, np.flatnonzero(np.diff(month)) + 1):
        # A month's sets go through one search, each as a satellite numbered by its place.
        alone = [replace(sets[k], norad_id=k + 1) for k in some.tolist()]
        end = alone[-1].epoch + timedelta(AHEAD_DAYS)
        passes = find_passes(alone, [DELFT], alone[0].epoch, end)
        place = np.array([orbit.norad_id - 1 for orbit in passes.timeline.orbits])
        passes = with_timing_errors(passes, drifts[place])[passes.max_elevation_deg > 5]
        k, aos_s = place[passes.leg], passes.aos_s
        in_force = np.searchsorted(epoch_s, aos_s) - 1
        age_days = (aos_s - epoch_s[k]) / DAY_S
        kept = (in_force > k) & (aos_s - epoch_s[in_force] < DAY_S) & (age_days <= AHEAD_DAYS)
        after = np.searchsorted(true_aos_s, aos_s).clip(1, len(true_aos_s) - 1)
        error_s = np.abs(true_aos_s[[after - 1, after]] - aos_s).min(axis=0)
        parts.append(np.array([age_days, error_s, passes.timing_error_s])[:, kept])
    return np.hstack(parts)
