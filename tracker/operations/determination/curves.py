"""Reads Doppler curves, and finds the stations that recorded them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.determination.doppler import Curves
from tracker.determination.doppler_fit import MIN_SAMPLES
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.files.curves import MAX_SAMPLES, Sample, read_curves
from tracker.files.document import Document
from tracker.files.numbers import parse_integer
from tracker.operations.export.plots.figures import picture_path
from tracker.operations.requests import File
from tracker.operations.scope import Encoding, PastWindow
from tracker.operations.selection import Names, select_stations
from tracker.sky.site.station import Station
from tracker.store.curves import satellites_with_curves, stored_samples
from tracker.store.frames import FrameFilter
from tracker.store.satellites import find_satellite, satellites_with_ids
from tracker.store.stations import station_ids
from tracker.text import fold, format_time, summarise


class CurveFiles(PastWindow):
    """Files of measurements, or else the curves that are stored with the contacts of a window."""

    files: Annotated[tuple[File, ...], About("The files to read.", "FILE", local=True)] = ()
    curves_of: Annotated[
        Names, About("Take the stored curves of this satellite's contacts.", "SAT")
    ] = ()
    station: Annotated[
        str | None, About("Where all the files were recorded, or whose stored curves.", "NAME")
    ] = None
    plot: Annotated[
        Path | None,
        About("Draw the residuals, as .png or .svg.", "FILE", parse=picture_path, local=True),
    ] = None
    encoding: Encoding = None

    def check(self, now: datetime) -> None:
        """Refuse to guess which curves are meant."""
        super().check(now)
        self.refuse_both("files", "curves_of")
        self.refuse_both("files", "end")
        if not (self.files or self.curves_of or self.start or self.has_length):
            reason = "give `files`, or a window of stored curves with `start`, `end` or `hours`"
            raise BadCombinationError("files", reason)

    def stored_curves(self, app: App, now: datetime, presumed: str | None = None) -> Curves:
        """Load the curves of the window. Those of several satellites are mixed only on request.

        `presumed` names the satellite whose they must be, unless `curves_of` says otherwise.
        """
        start, end = self.window(now)
        stations = select_stations(app, [self.station] if self.station else [])
        with app.db.read() as connection:
            ids = station_ids(connection)
            which = FrameFilter(start, end, station_ids=[ids[each.name] for each in stations])
            heard = satellites_with_curves(connection, which)
            with blaming("curves_of" if self.curves_of else "sat"):
                names = self.curves_of or filter(None, [presumed])
                wanted = [find_satellite(connection, name).id for name in names]
            during = f"from {format_time(start)} to {format_time(end)}"
            if not heard:
                raise RequestError("start", f"no curve is stored {during}")
            if {*wanted}.isdisjoint(heard) and (wanted or len(heard) > 1):
                labels = summarise([each.label for each in satellites_with_ids(connection, heard)])
                reason = f"the curves {during} are of {labels}: choose with `curves_of`"
                raise RequestError("curves_of", reason)
            found = stored_samples(connection, replace(which, satellite_ids=wanted or heard))
            samples = list(islice(found, MAX_SAMPLES + 1))
        with blaming("start"):
            return _as_curves(samples, stations)

    def documents(self) -> Iterator[Document]:
        """Read the files, one at a time."""
        return (file.load(encoding=self.encoding) for file in self.files)


_WIDEST_DOPPLER = 1e-4  # From highest to lowest, as a share of the carrier, with room to spare.


def load_curves(app: App, documents: Iterable[Document], station_name: str | None = None) -> Curves:
    """Read Doppler curves. `station_name` overrides the stations that the files name, if any."""
    counts: Counter[Sample] = Counter()
    for document in documents:
        reading = read_curves(document)
        for message in reading.messages():
            warn(message)
        if not reading.records:
            raise TrackerError(f"{document.name} holds no usable sample")
        counts |= Counter(reading.records)  # A file given twice does not count twice.
        if counts.total() > MAX_SAMPLES:
            break
    samples = list(counts.elements())
    if station_name:
        samples = [sample._replace(station=None) for sample in samples]
    return _as_curves(samples, select_stations(app, [station_name] if station_name else []))


def _as_curves(samples: Sequence[Sample], stations: Sequence[Station]) -> Curves:
    if len(samples) > MAX_SAMPLES:
        raise TrackerError(f"the curves are over the limit of {MAX_SAMPLES:,} samples")
    if len(samples) < MIN_SAMPLES:
        raise TrackerError(f"{len(samples)} samples are too few: it takes {MIN_SAMPLES}")

    sites = {sample.station for sample in samples}
    places = {site: _place(stations, site) for site in sites}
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
            raise TrackerError("some samples name no station: say which with `station`")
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
        "add it with tracker station add, or give `station`"
    )
