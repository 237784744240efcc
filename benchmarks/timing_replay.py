"""Replays real histories: how often did `timing_error_s` hold?"""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from benchmarks.common import DATA
from tracker import Mask, Station, find_passes, read_elements
from tracker.api.installed import installed_propagator
from tracker.determination.timing_errors import timeline_timing_models, with_timing_errors
from tracker.sky.earth.time import DAY_S, to_datetime
from tracker.sky.orbits.timeline import Timeline

DELFT = Station("delft", 52.0, 4.4, 10)
VALLEY = Station("valley", -33.4, -70.6, 600, mask=Mask(((0, 5), (90, 25), (180, 8), (270, 15))))
MOST_SETS = 600  # A longer history is learnt from whole, but only a sample of it predicts.
HISTORIES = [
    "CryoSat-2.tle",
    "Sentinel-3A.tle",
    "spot-5.tle",
    "iss-25544.tle",
    "iss-omm-history.json",
    "decay-ledsat-49069.tle",
    "decay-move-ii-43780.tle",
]


class Replayed(NamedTuple):
    """A column for each pass. The error is that of its worse end."""

    epoch_s: np.ndarray
    age_days: np.ndarray
    peak_deg: np.ndarray
    error_s: np.ndarray
    bound_s: np.ndarray

    def held(self, among=True):
        """The share within their bound, of the passes that have one."""
        return np.mean((self.error_s <= self.bound_s)[np.isfinite(self.bound_s) & among])


def replay(sets, every=1, station=DELFT, ahead_days=8, precise=None):
    """Compare all the passes that each set predicts with the truth.

    That is a `precise` ephemeris, or else the set then in force, if that is a later one and under
    a day old. A pass that never came counts with its distance from the nearest that did.
    """
    timeline = Timeline.of(sets, lambda _: installed_propagator("sgp4"))
    sets, models = timeline.orbits, timeline_timing_models(timeline, timeline.orbits)
    epoch_s = np.array([elements.epoch.timestamp() for elements in sets])
    start_s, end_s = epoch_s[0], epoch_s[-1] + DAY_S
    if precise:
        start_s, end_s = precise.segments[0].start_s + 3600, precise.segments[-1].end_s - 3600
    true = find_passes(
        [precise] if precise else sets, [station], *map(to_datetime, (start_s, end_s))
    )
    true = true[np.isfinite(true.duration_s)]
    sample = np.flatnonzero((epoch_s > start_s - ahead_days * DAY_S) & (epoch_s < end_s))[::every]
    month = (epoch_s[sample] - epoch_s[0]) // (30 * DAY_S)
    parts = []
    for some in np.split(sample, np.flatnonzero(np.diff(month)) + 1):
        # A month's sets go through one search, each as a satellite numbered by its place.
        alone = [replace(sets[k], norad_id=k + 1) for k in some.tolist()]
        end = alone[-1].epoch + timedelta(ahead_days)
        passes = find_passes(alone, [station], alone[0].epoch, end)
        place = np.array([orbit.norad_id - 1 for orbit in passes.timeline.orbits])
        passes = with_timing_errors(passes, models[place])[np.isfinite(passes.duration_s)]
        k, aos_s = place[passes.leg], passes.aos_s
        age_days = (aos_s - epoch_s[k]) / DAY_S
        if precise:
            has_truth = (aos_s > start_s) & (aos_s < end_s)
        else:
            in_force = np.searchsorted(epoch_s, aos_s) - 1
            has_truth = (in_force > k) & (aos_s - epoch_s[in_force] < DAY_S)
        nearest = np.searchsorted((true.aos_s[1:] + true.aos_s[:-1]) / 2, aos_s)
        error_s = np.abs([true.aos_s[nearest] - aos_s, true.los_s[nearest] - passes.los_s]).max(0)
        columns = [epoch_s[k], age_days, passes.max_elevation_deg, error_s, passes.timing_error_s]
        parts.append(np.array(columns)[:, has_truth & (age_days > 0) & (age_days <= ahead_days)])
    return Replayed(*np.hstack(parts))


def main():
    for name in HISTORIES:
        sets = read_elements(DATA / "history" / name)
        every = 1 + len(sets) // MOST_SETS
        found = replay(sets, every, ahead_days=14)
        week = Replayed(*np.array(found)[:, (found.age_days <= 8) & np.isfinite(found.bound_s)])
        later = week.epoch_s >= sets[len(sets) // 2].epoch.timestamp()
        shares = {
            "all": week.held(),
            "first half": week.held(~later),
            "second half": week.held(later),
            "peak under 5": week.held(week.peak_deg < 5),
            "to 2 days": week.held(week.age_days < 2),
            "6 to 8 days": week.held(week.age_days > 6),
            "8 to 14 days": found.held(found.age_days > 8),
            "valley": replay(sets, every, VALLEY).held(),
            "every third set": replay(sets[::3], every).held(),
        }
        print(
            f"{name}: {len(week.error_s):,} passes, median error {np.median(week.error_s):.2f} s,"
            f" 90th percentile {np.quantile(week.error_s, 0.9):.2f} s,"
            f" median bound {np.median(week.bound_s):.2f} s"
        )
        print("  " + ", ".join(f"{what} {share:.1%}" for what, share in shares.items()), flush=True)
        if name == "spot-5.tle":
            day = (week.epoch_s - sets[0].epoch.timestamp()) / DAY_S - 11.7  # Its last large burn.
            for first in (0, 4, 8, 16, 32):
                some = (day >= first) & (day < first + 4)
                error_s, bound_s = np.median(week.error_s[some]), np.median(week.bound_s[some])
                print(f"  {first} days after its raising: error {error_s:.2f}, bound {bound_s:.1f}")
        if name == "Sentinel-3A.tle":
            (precise,) = read_elements(DATA / "truth/sentinel-3a-2018-12.sp3")
            both = [replay(sets, station=station, precise=precise) for station in (DELFT, VALLEY)]
            real = Replayed(*np.hstack(both))
            print(
                f"  against its precise orbit: {len(real.error_s):,} passes, {real.held():.1%},"
                f" in the first day {real.held(real.age_days < 1):.1%}"
            )


if __name__ == "__main__":
    main()
