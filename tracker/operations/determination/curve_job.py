"""Makes and keeps the Doppler curve of a contact's recording.

It runs as a process of its own at the lowest priority, so that it holds up no device.
"""

import json
import math
import os
import sys
import time
from contextlib import closing
from pathlib import Path

from tracker.app import App
from tracker.control.recording.iq_files import IqFiles
from tracker.determination.carrier.finding import Sighting
from tracker.errors import DatabaseError, TrackerError
from tracker.feedback import collecting_warnings, warn
from tracker.files.datatypes import parse_datatype
from tracker.files.recordings.base import BandRecording
from tracker.files.recordings.iq import Capture, IqRecording
from tracker.files.recordings.opening import open_recording
from tracker.files.recordings.sigmf import IqFacts
from tracker.operations.determination.doppler import rows_of, write_curve
from tracker.operations.determination.sightings import carrier_in, sightings
from tracker.operations.export.plots.waterfall import plot_waterfall
from tracker.operations.hardware.harvesting import origin_of
from tracker.reception.growth import runs_in
from tracker.reception.records import Assignment
from tracker.settings.reception import RecorderSettings
from tracker.sky.earth.time import to_datetime
from tracker.store.curves import store_curve
from tracker.store.satellites import get_satellite
from tracker.store.stations import list_stations
from tracker.store.tables.stations import stations
from tracker.text import printable

_AGAIN_S = 5.0


def make_curve(app: App, table: RecorderSettings, assignment: Assignment, folder: Path) -> None:
    """Store the curve, or the reason why there is none, and put it and a picture in the folder."""
    with app.db.read() as connection:
        if not (origin := origin_of(connection, assignment, table.label)):
            return
        satellite = get_satellite(connection, origin.satellite_id)
        (station,) = list_stations(connection, stations.c.id == origin.station_id)
    samples: list[list[float]] = []
    with collecting_warnings() as warnings:
        try:
            recording = _recording(table, assignment, folder)
            carrier_hz = assignment.frequency_hz or carrier_in(app, satellite, recording)
            found = sightings(app, recording, satellite, station, carrier_hz)
            sighting = max(found, key=lambda each: each.merit)
        except DatabaseError:
            raise
        except TrackerError as error:
            summary = f"No curve: {error}"
        else:
            summary = sighting.summary
            _leave_files(sighting, folder, table.label, satellite.label, station.name)
            if sighting.points:
                columns = zip(*sighting.points, strict=True)
                samples = [[round(s, 3), round(hz, 1), round(db, 1)] for s, hz, db in columns]
    remark = printable("; ".join([summary, *warnings]))
    span = to_datetime(assignment.start_s), to_datetime(assignment.end_s)
    with app.db.write(quiet=True) as connection:
        # The satellite may have been merged or removed meanwhile.
        if origin := origin_of(connection, assignment, table.label):
            store_curve(connection, origin, span, samples, remark)


def _recording(table: RecorderSettings, assignment: Assignment, folder: Path) -> BandRecording:
    files = IqFiles(table, folder)
    if not (paths := files.paths()):
        raise TrackerError(f"the recorder wrote no {table.iq_pattern}")
    if not (table.iq_rate_hz and table.iq_datatype):
        return open_recording(paths, IqFacts())
    if not (centre_hz := table.iq_centre_hz or assignment.frequency_hz):
        raise TrackerError("the satellite has no downlink here, and iq_centre_hz is not set")
    datatype, looks, captures = parse_datatype(table.iq_datatype), files.looks(), []
    for path in paths:
        name = files.name_of(path)
        try:
            runs = runs_in(looks[name], path.stat().st_size, table.iq_bytes_a_second)
        except (TrackerError, OSError) as error:
            warn(f"{name}: {error}")
            continue
        for first_byte, end_byte, file_start_s in runs:
            first = math.ceil(first_byte / datatype.sample_bytes)
            samples = end_byte // datatype.sample_bytes - first
            start_s = file_start_s + first / table.iq_rate_hz
            captures.append(
                Capture(path, first * datatype.sample_bytes, samples, start_s, centre_hz)
            )
    if not captures:
        raise TrackerError("no file can be used")
    return IqRecording(captures, table.iq_rate_hz, datatype)


def _leave_files(sighting: Sighting, folder: Path, name: str, satellite: str, station: str) -> None:
    """Write the curve and the picture. Neither a full disk nor a missing extra loses the curve."""
    try:
        if sighting.points:
            write_curve(folder / f"{name}.doppler.csv", rows_of(sighting.points, station))
        plot_waterfall(folder / f"{name}.doppler.png", sighting, f"{satellite} at {station}")
    except (TrackerError, OSError) as error:
        warn(f"there is no picture: {error}")


def main() -> None:
    """Do the job that the environment describes, and wait for a database that is away."""
    job = json.loads(os.environ["TRACKER_JOB"])
    table, assignment = RecorderSettings(**job["table"]), Assignment(**job["assignment"])
    home, db_url = Path(os.environ["TRACKER_HOME"]), os.environ["TRACKER_DB"]
    settings_text = os.environ["TRACKER_SETTINGS"] or None
    with closing(App(home, db_url, settings_text=settings_text)) as app:
        while True:
            try:
                return make_curve(app, table, assignment, Path(job["folder"]))
            except DatabaseError as error:
                print(error, file=sys.stderr, flush=True)
                time.sleep(_AGAIN_S)


if __name__ == "__main__":
    main()
