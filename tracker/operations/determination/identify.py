"""Which object sent these Doppler curves."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.determination.doppler import (
    Curves,
    Match,
    observe_candidates,
    rank_candidates,
    rivals,
)
from tracker.determination.doppler_fit import MIN_SAMPLES
from tracker.errors import TrackerError
from tracker.files.curves import MAX_SAMPLES, Sample, read_curves
from tracker.files.document import Document
from tracker.files.numbers import parse_integer
from tracker.operations.prediction.search import warn_if_stale
from tracker.operations.selection import (
    Selection,
    select_stations,
    stored_timeline,
    timeline_of_files,
)
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.station import Station
from tracker.text import fold, summarise

log = logging.getLogger(__name__)

MAX_WORK = 100_000_000  # Candidates times samples.
_WIDEST_DOPPLER = 1e-4  # From highest to lowest, as a share of the carrier, with room to spare.
_POOR_MATCH = 0.1  # Of the spread of the frequencies.
_LAUNCH = re.compile(r"(\d{4})-?(\d{3})")


@dataclass(frozen=True)
class Ranking:
    """`rivals` counts those at the head of `matches` that cannot be told apart."""

    curves: Curves
    timeline: Timeline
    matches: Sequence[Match]
    rivals: int

    def orbit(self, match: Match) -> Orbit:
        return self.timeline.orbits[int(np.searchsorted(self.timeline.satellite, match.satellite))]

    def label(self, match: Match) -> str:
        orbit = self.orbit(match)
        return f"{orbit.name} ({orbit.norad_id})" if orbit.name and orbit.norad_id else orbit.label

    def residuals_hz(self, match: Match) -> Floats:
        ratio, _ = observe_candidates(self.curves, self.timeline, np.array([match.satellite]))
        return self.curves.residuals_hz(ratio[0])

    def rows(self) -> Iterable[dict[str, Any]]:
        for place, match in enumerate(self.matches):
            orbit = self.orbit(match)
            yield {
                "satellite_id": orbit.satellite_id,
                "norad_id": orbit.norad_id,
                "name": orbit.name,
                "cospar_id": orbit.cospar_id,
                "rms_hz": round(match.rms_hz, 1),
                "frequency_hz": round(match.frequency_hz, 1),
                "contender": place < self.rivals,
            }


def load_curves(app: App, documents: Iterable[Document], station_name: str | None = None) -> Curves:
    """`station_name` stands in for the stations that the files name, or leave out."""
    counts: Counter[Sample] = Counter()
    for document in documents:
        reading = read_curves(document)
        for message in reading.messages():
            log.warning("%s", message)
        if not reading.records:
            raise TrackerError(f"{document.name} holds no usable sample")
        counts |= Counter(reading.records)  # A file given twice does not count twice.
        if counts.total() > MAX_SAMPLES:
            raise TrackerError(f"the curves are over the limit of {MAX_SAMPLES:,} samples")
    samples = list(counts.elements())
    if len(samples) < MIN_SAMPLES:
        raise TrackerError(f"{len(samples)} samples are too few: it takes {MIN_SAMPLES}")

    stations = select_stations(app, [station_name] if station_name else [])
    sites = {sample.station for sample in samples}
    places = {site: _place(stations, None if station_name else site) for site in sites}
    used = sorted(set(places.values()))
    station, time_s, frequency_hz = np.array(
        sorted((used.index(places[site]), *measured) for *measured, site in samples)
    ).T
    low_hz, high_hz = np.quantile(frequency_hz, [0.1, 0.9])
    if high_hz - low_hz > _WIDEST_DOPPLER * low_hz:
        raise TrackerError(
            f"the curves run from {low_hz / 1e6:.3f} to {high_hz / 1e6:.3f} MHz, which is more "
            "than Doppler shift: give those of one transmitter"
        )
    return Curves([stations[k] for k in used], station.astype(int), time_s, frequency_hz)


def _place(stations: Sequence[Station], site: str | None) -> int:
    if site is None:
        if len(stations) > 1:
            raise TrackerError("some samples name no station: say which with --station")
        return 0
    names = [fold(station.name) for station in stations]
    if fold(site) in names:
        return names.index(fold(site))
    with suppress(TrackerError):  # A spreadsheet turns site 0042 into 42 or 42.0.
        number = str(parse_integer(site, "the site")).lstrip("0")
        if len(alike := [k for k, name in enumerate(names) if name.lstrip("0") == number]) == 1:
            return alike[0]
    raise TrackerError(
        f"the curves come from site {site[:40]!r}, but no station has that name: "
        "add it with tracker station add, or give --station"
    )


def parse_launch(text: str) -> str:
    if not (match := _LAUNCH.fullmatch(text.strip())):
        raise TrackerError(f"{text!r} is not a launch like 2019-084")
    return f"{match[1]}-{match[2]}"


def candidates(
    app: App, curves: Curves, orbits: Sequence[Orbit], selection: Selection, launch: str | None
) -> Timeline:
    """From `orbits` if there are any, or else from the database."""

    def launched(found: Sequence[Any]) -> Sequence[Any]:
        kept = [one for one in found if (one.cospar_id or "").startswith(launch or "")]
        if not kept:
            raise TrackerError(f"no candidate is from the launch {launch}")
        return kept

    if orbits:
        return timeline_of_files(app, launched(orbits), selection.names, None)
    start, end = to_datetime(curves.time_s.min()), to_datetime(curves.time_s.max())
    with app.db.read() as connection:
        chosen = launched((selection or Selection(everything=True)).resolve(connection))
        return stored_timeline(app, connection, chosen, start, end)


def identify(app: App, curves: Curves, timeline: Timeline) -> Ranking:
    count = len(np.unique(timeline.satellite))
    if count * len(curves) > MAX_WORK:
        raise TrackerError(
            f"candidates times samples is over the limit of {MAX_WORK:,}: narrow it with --launch"
        )
    warn_if_stale(app, timeline, curves.time_s.min(), curves.time_s.max())
    matches = rank_candidates(curves, timeline)
    # An object on the far side of the Earth can have the right curve by chance.
    matches.sort(key=lambda match: match.hidden > 0.5)
    if not matches:
        raise TrackerError("no candidate has a position at the times of these curves")
    if len(matches) < count:
        log.warning("%d of the candidates have no position at these times", count - len(matches))
    in_sight = [match for match in matches if match.hidden <= 0.5]
    ranking = Ranking(curves, timeline, matches, rivals(curves, in_sight))

    if not in_sight:
        log.warning("no candidate was above the horizon: check the times and the stations")
    elif matches[0].rms_hz > _POOR_MATCH * curves.frequency_hz.std():
        log.warning(
            "even the best matches poorly: is the object listed, and is it one transmitter?"
        )
    if ranking.rivals > 1:
        log.warning(
            "too close to call: %s cannot be told apart; record more passes as they drift apart",
            summarise([ranking.label(match) for match in matches[: ranking.rivals]]),
        )
    return ranking
