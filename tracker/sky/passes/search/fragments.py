"""Unbroken times in view, and how those that touch are joined into passes."""

from dataclasses import dataclass, fields

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search.columns import Columns

TOUCH_S = 0.01
# When a change of orbit moves a satellite back below the horizon, it is still the same pass.
SAME_PASS_S = 300.0


@dataclass(frozen=True)
class Fragments(Columns):
    """Unbroken stretches in view, each with its start, its end and its highest point."""

    satellite: Ints
    station: Ints
    start_s: Floats
    start_azimuth_deg: Floats
    start_leg: Ints
    end_s: Floats
    end_azimuth_deg: Floats
    end_leg: Ints
    peak_s: Floats
    peak_azimuth_deg: Floats
    peak_leg: Ints
    peak_deg: Floats

    @classmethod
    def none(cls) -> "Fragments":
        """Return an empty table."""
        return cls(*(np.empty(0, int if f.type is Ints else float) for f in fields(cls)))

    def copy_part(self, part: str, rows: Ints, source: "Fragments") -> None:
        """Overwrite the "start", "end" or "peak" columns of some rows."""
        for name, column in vars(self).items():
            if name.startswith(part):
                column[rows] = getattr(source, name)

    def joined(self, timeline: Timeline) -> "Fragments":
        """Join touching fragments into one row for each pass, by satellite and station.

        The fragments of any one satellite and station must be in order of time.
        """
        pair = self.satellite * (self.station.max(initial=0) + 1) + self.station
        order = np.argsort(pair, kind="stable")
        starts_late = (self.start_s < timeline.start_s[self.start_leg] + TOUCH_S)[order]
        ends_early = (self.end_s > timeline.end_s[self.end_leg] - TOUCH_S)[order]
        gap_s = np.where(ends_early[:-1] | starts_late[1:], SAME_PASS_S, TOUCH_S)
        carries_on = continues(pair[order], self.start_s[order], self.end_s[order], gap_s)
        first, last, top = (order[rows] for rows in highest(carries_on, self.peak_deg[order]))
        source = {"start": first, "end": last}
        return Fragments(
            *(column[source.get(name.split("_")[0], top)] for name, column in vars(self).items())
        )


def continues(pair: Ints, start_s: Floats, end_s: Floats, gap_s: Floats | float = TOUCH_S) -> Bools:
    """Return whether each row carries on from the one before, for the same `pair`."""
    flags = np.zeros(len(pair), bool)
    flags[1:] = (pair[1:] == pair[:-1]) & (start_s[1:] < end_s[:-1] + gap_s)
    return flags


def highest(carries_on: Bools, height: Floats) -> tuple[Ints, Ints, Ints]:
    """Return the first, the last and the highest row of each run of rows that carry on."""
    first = np.flatnonzero(~carries_on)
    if not len(first):
        return first, first, first
    last = np.append(first[1:], len(height)) - 1
    run = np.repeat(np.arange(len(first)), last - first + 1)
    greatest = height[first]
    np.maximum.at(greatest, run, height)
    tops = np.flatnonzero(height == greatest[run])
    top = np.empty_like(first)
    top[run[tops]] = tops
    return first, last, top
