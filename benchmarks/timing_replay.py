"""Replays a history: how often did `timing_error_s` hold?"""

from datetime import timedelta

import numpy as np

from tracker import Station, find_passes
from tracker.api import installed_propagator
from tracker.sky.determination.drift import timeline_drifts, with_timing_errors
from tracker.sky.time import DAY_S
from tracker.sky.timeline import Timeline

DELFT = Station("delft", 52.0, 4.4, 10)
AHEAD_DAYS = 8


def replay(sets, every=1):
    """Age in days, AOS error and bound of the passes over 5 degrees that each set predicts.

    The truth is the AOS by the set then in force, if that is a later one and under a day old.
    """
    timeline = Timeline.of(sets, lambda _: installed_propagator("sgp4"))
    sets, drifts = timeline.orbits, timeline_drifts(timeline, timeline.orbits)
    epoch_s = np.array([elements.epoch.timestamp() for elements in sets])
    true_aos_s = find_passes(sets, [DELFT], sets[0].epoch, sets[-1].epoch + timedelta(1)).aos_s
    rows = []
    for k in range(0, len(sets), every):
        start = sets[k].epoch
        passes = find_passes([sets[k]], [DELFT], start, start + timedelta(AHEAD_DAYS))
        passes = with_timing_errors(passes, drifts[k : k + 1])[passes.max_elevation_deg > 5]
        for aos_s, bound_s in zip(passes.aos_s, passes.timing_error_s, strict=True):
            in_force = np.searchsorted(epoch_s, aos_s) - 1
            if in_force > k and aos_s - epoch_s[in_force] < DAY_S:
                error_s = np.nanmin(np.abs(true_aos_s - aos_s))
                rows.append(((aos_s - epoch_s[k]) / DAY_S, error_s, bound_s))
    return np.array(rows).T
