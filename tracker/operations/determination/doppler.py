"""The use case `doppler`: a satellite's Doppler curve from a recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.determination.carrier.finding import Sighting
from tracker.determination.carrier.measuring import Points
from tracker.errors import BadCombinationError, RequestError, blaming
from tracker.extras import require_extra
from tracker.feedback import warn
from tracker.files.datatypes import parse_datatype
from tracker.files.numbers import parse_frequency_hz, parse_hertz
from tracker.files.recordings.opening import open_recording
from tracker.files.recordings.sigmf import META, IqFacts
from tracker.operations.determination.sightings import carrier_in, sightings
from tracker.operations.export.files import replacing
from tracker.operations.export.plots.figures import picture_path
from tracker.operations.export.plots.waterfall import plot_waterfall
from tracker.operations.export.tables import write_csv
from tracker.operations.hardware.pointing import one_station
from tracker.operations.requests import use_case
from tracker.operations.selection import OneSatellite
from tracker.records import Rounded, header_of, to_row
from tracker.sky.earth.time import to_datetime
from tracker.text import format_time


def _rate_hz(text: str) -> int:
    return parse_hertz(text.lower().removesuffix("s/s").removesuffix("sps"))


class DopplerRequest(OneSatellite):
    """A recording, and the satellite to look for in it."""

    recording: Annotated[
        tuple[Path, ...], About("SigMF, raw IQ, or STRF's spectra.", "RECORDING", local=True)
    ]
    station: Annotated[str | None, About("Where it was recorded.", "NAME")] = None
    frequency: Annotated[
        float | None,
        About(
            "The satellite's carrier, like 437.8MHz. Default: its transmitter in the recorded "
            "band, or else the centre.",
            "HZ",
            parse=parse_frequency_hz,
        ),
    ] = None
    output: Annotated[
        Path | None, About("Write the curve as CSV, for identify and fit.", "FILE", local=True)
    ] = None
    plot: Annotated[
        Path | None,
        About("Draw the waterfall, as .png or .svg.", "FILE", parse=picture_path, local=True),
    ] = None
    rate: Annotated[
        float | None, About("Of raw IQ: samples a second, like 250k.", "HZ", parse=_rate_hz)
    ] = None
    centre: Annotated[
        float | None, About("Of raw IQ: the receiver's frequency.", "HZ", parse=parse_frequency_hz)
    ] = None
    start: Annotated[
        datetime | None, About("Of raw IQ: its first sample's time, UTC if no zone.", "TIME")
    ] = None
    datatype: Annotated[
        str | None,
        About(
            "Of raw IQ: like cu8 (rtl_sdr), ci8, ci16_le or cf32_le.",
            "TYPE",
            parse=lambda text: parse_datatype(text).name,
        ),
    ] = None

    @property
    def facts(self) -> IqFacts:
        """What the user has said of the samples."""
        start_s = self.start.timestamp() if self.start else None
        datatype = parse_datatype(self.datatype) if self.datatype else None
        return IqFacts(self.rate, self.centre, start_s, datatype)


@dataclass(frozen=True)
class CurveRow:
    """The frequency that arrived. `snr_db` is the signal's power over the noise in 1 Hz."""

    time: datetime
    frequency_hz: Annotated[float, Rounded(1)]
    station: str
    snr_db: Annotated[float, Rounded(1)]


@use_case
def doppler(app: App, request: DopplerRequest, now: datetime) -> list[CurveRow]:
    """Measure a satellite's Doppler curve in a recording. With no signal there are no rows."""
    if request.plot:
        require_extra("`plot`", "matplotlib", "plot")
    station = one_station(app, request.station)
    with app.db.read() as connection:
        satellite = request.satellite(connection)
    with blaming("recording"):
        recording = open_recording(request.recording, request.facts)
        if request.output:
            _check_output(request.output, [*request.recording, *recording.paths])
        carrier_hz = request.frequency or carrier_in(app, satellite, recording)
        rows: list[CurveRow] = []
        best: Sighting | None = None
        for sighting in sightings(app, recording, satellite, station, carrier_hz):
            if sighting.points:
                rows += rows_of(sighting.points, station.name)
            else:
                began = format_time(to_datetime(sighting.prediction.start_s))
                warn(f"no curve for the pass from {began}: {sighting.reason}")
            best = max(best or sighting, sighting, key=lambda each: each.merit)
    if request.output and rows:
        with blaming("output"):
            write_curve(request.output, rows)
    elif request.output:
        warn(f"{request.output} is not written")
    if request.plot and best:
        with blaming("plot"):
            plot_waterfall(request.plot, best, f"{satellite.label} at {station.name}")
    return rows


def rows_of(points: Points, station: str) -> list[CurveRow]:
    """Return a row for each measured point."""
    return [
        CurveRow(to_datetime(time_s), frequency_hz, station, snr_db)
        for time_s, frequency_hz, snr_db in zip(*(c.tolist() for c in points), strict=True)
    ]


def write_curve(path: Path, rows: Sequence[CurveRow]) -> None:
    """Write a curve as CSV."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        write_csv(map(to_row, rows), header_of(CurveRow), file)


def _check_output(output: Path, inputs: Sequence[Path]) -> None:
    if output.suffix == META or output.resolve() in (path.resolve() for path in inputs):
        raise BadCombinationError("output", "`output` would overwrite a recording")
    if not output.parent.is_dir():
        raise RequestError("output", f"there is no folder {str(output.parent)!r}")
