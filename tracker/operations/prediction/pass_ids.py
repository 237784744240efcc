"""Finds the ids under which the daemon has stored some passes."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Ints
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.matching import Span, match_passes
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station
from tracker.store.passes import any_pass_is_stored, passes_by_pair, span_of, stations_by_id
from tracker.store.predictions import LOOK_BACK


@dataclass(frozen=True)
class StoredIds:
    """Matches freshly found passes with stored ones. With no `station_ids`, none is stored."""

    app: App
    station_ids: Mapping[object, int] = field(default_factory=dict)

    @classmethod
    def among(cls, app: App, timeline: Timeline) -> "StoredIds":
        """Prepare to look up the passes of a timeline's satellites."""
        if not any(orbit.satellite_id for orbit in timeline.orbits):
            return cls(app)
        with app.db.read() as connection:
            stations = stations_by_id(connection) if any_pass_is_stored(connection) else {}
        return cls(app, {_place(station): key for key, station in stations.items()})

    def of(self, passes: Passes) -> Ints:
        """Return each pass's stored id, or 0. Each pair's passes must be in order of time."""
        ids = np.zeros(len(passes), int)
        if not (self.station_ids and len(passes)):
            return ids
        owners = np.array([orbit.satellite_id or 0 for orbit in passes.timeline.orbits])
        places = np.array([self.station_ids.get(_place(s), 0) for s in passes.stations])
        since = to_datetime(np.fmin(passes.aos_s, passes.tca_s).min()) - LOOK_BACK
        with self.app.db.read() as connection:
            stored = passes_by_pair(connection, np.unique(owners).tolist(), places.tolist(), since)
        if not stored:
            return ids

        rows_of = defaultdict(list)
        pairs = zip(owners[passes.leg].tolist(), places[passes.station_index].tolist(), strict=True)
        for row, pair in enumerate(pairs):
            if pair in stored:
                rows_of[pair].append(row)
        aos_s = np.nan_to_num(passes.aos_s, nan=-np.inf)
        los_s = np.nan_to_num(passes.los_s, nan=np.inf)
        for pair, rows in rows_of.items():
            new = [Span(aos_s[row], passes.tca_s[row], los_s[row]) for row in rows]
            for k, was in match_passes([*map(span_of, stored[pair])], new).items():
                ids[rows[k]] = stored[pair][was].id
        return ids


def _place(station: Station) -> object:
    return station.name, station.lat_deg, station.lon_deg
