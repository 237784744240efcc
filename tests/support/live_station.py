"""A real daemon on the real clock, with a satellite that is passing just now."""

import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from skyfield.api import EarthSatellite, load, wgs84

from tests.support.inputs import XI_IV_OMM, omm_json
from tracker import Station
from tracker.app import App
from tracker.files.document import Document
from tracker.kit.operations import Operations
from tracker.operations.catalogue.stations import store_station
from tracker.operations.elements.ingest import store_documents
from tracker.operations.prediction.search import predict_passes
from tracker.operations.selection import Selection, select_stations
from tracker.operations.timelines import select_timeline
from tracker.store.contacts import Contact, insert_contacts, update_contact

DOWNLINK_HZ = 437_000_000


class LiveStation:
    """The satellite heads east, `aside_deg` north of the station, and is nearest in `peak_in_s`."""

    def __init__(self, home, settings, aside_deg, peak_in_s=0):
        self.home, self.app, self._timescale = home, App(home), load.timescale()
        peak = datetime.now(UTC) + timedelta(seconds=peak_in_s)
        elements = {
            "EPOCH": f"{peak:%Y-%m-%dT%H:%M:%S.%f}",
            "MEAN_MOTION": 15.5,
            "INCLINATION": 51.6,
            "ARG_OF_PERICENTER": 0,
            "MEAN_ANOMALY": 90,
        }
        rest = {"MEAN_MOTION_DDOT": 0, "EPHEMERIS_TYPE": 0, "CLASSIFICATION_TYPE": "U"}
        satellite = EarthSatellite.from_omm(self._timescale, XI_IV_OMM | rest | elements)
        lat, lon = wgs84.latlon_of(satellite.at(self._timescale.from_datetime(peak)))
        self._site = wgs84.latlon(lat.degrees - aside_deg, lon.degrees)
        self._seen = satellite - self._site

        home.mkdir(exist_ok=True)
        (home / "tracker.toml").write_text(settings)
        store_documents(self.app, [("test", Document("test", omm_json(elements)))])
        store_station(self.app, Station("roof", float(lat.degrees - aside_deg), float(lon.degrees)))
        Operations(self.app).add_transmitter(27848, "beacon", downlink=DOWNLINK_HZ, mode="CW")
        self.daemon = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with closing(self.app):
            self.kill()

    def start(self, **options):
        self.daemon = subprocess.Popen(self.command("daemon"), **options)

    def command(self, *words):
        return [sys.executable, "-m", "tracker", "--home", str(self.home), *words]

    def kill(self):
        if self.daemon:
            self.daemon.kill()
            self.daemon.wait()

    def book(self, from_s, to_s):
        start, end = (datetime.now(UTC) + timedelta(seconds=s) for s in (from_s, to_s))
        timeline = select_timeline(self.app, Selection(), start, end)
        (one,) = predict_passes(self.app, timeline, select_stations(self.app), start, end)
        whole = one.aos, one.los, one.max_elevation_deg
        contact = Contact(1, 27848, None, "roof", start, end, *whole, "booked")
        with self.app.db.write() as connection:
            return insert_contacts(connection, [contact])[0]

    def change(self, contact, **changes):
        with self.app.db.write() as connection:
            return update_contact(connection, replace(contact, **changes))

    def truth(self, time_s=None):
        """Azimuth, elevation and the frequency heard, by Skyfield."""
        moment = self._timescale.from_datetime(datetime.fromtimestamp(time_s or time.time(), UTC))
        elevation, azimuth, *_, rate = self._seen.at(moment).frame_latlon_and_rates(self._site)
        return azimuth.degrees, elevation.degrees, DOWNLINK_HZ * (1 - rate.km_per_s / 299792.458)

    def tuning_error_hz(self, rig):
        heard_hz = float(rig.ask("f")[0])
        return abs(heard_hz - self.truth()[2])
