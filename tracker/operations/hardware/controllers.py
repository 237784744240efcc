"""Puts a station's devices in the hands of their drivers."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager

from tracker.app import App
from tracker.control.devices import Driver
from tracker.control.drivers import connector
from tracker.control.hand_tuning import HandTuning
from tracker.control.part import Part
from tracker.control.radio import RadioControl
from tracker.control.recording.aftercare import Aftercare
from tracker.control.recording.folders import Folders
from tracker.control.recording.harvest import Harvest
from tracker.control.recording.recorder import RecorderControl
from tracker.control.recording.session import CurveJob, Studio
from tracker.control.rotator import RotatorControl
from tracker.control.station_controller import StationController
from tracker.errors import TrackerError
from tracker.operations.equipment import Equipment
from tracker.settings.reception import ReceptionSettings
from tracker.store.engine.database import parse_url
from tracker.store.engine.locks import open_locks, station_lock
from tracker.store.stations import station_ids

_CURVE_JOB = "tracker.operations.determination.curve_job"
_LONGEST_VARIABLE = 100_000  # Linux starts no program with one of over 128 kB.


class StationBusyError(TrackerError):
    """Another program drives the station."""


def controller_for(
    app: App, equipment: Equipment, harvest: Harvest | None = None
) -> StationController:
    """Make the controller of a station's devices. It connects to none until it is started.

    What its recorders bring in goes to `harvest`.
    """
    drivers, path = app.registry.named("register_drivers", Driver), app.settings_path
    hand, parts = HandTuning(), list[Part]()
    if table := equipment.rotator:
        parts.append(RotatorControl(table, connector(drivers, "rotator", table, path), app.clock))
    for radio in equipment.radios:
        parts.append(RadioControl(radio, connector(drivers, "radio", radio, path), app.clock, hand))
    if recorders := equipment.recorders:
        folders = Folders(app.home, equipment.reception or ReceptionSettings())
        harvest = Harvest() if harvest is None else harvest
        studio = Studio(recorders[0].station, app.clock, folders, harvest, _curve_job(app))
        aftercare = Aftercare(recorders, studio)
        parts += [*(RecorderControl(each, studio, aftercare) for each in recorders), aftercare]
    return StationController(parts, hand)


def _curve_job(app: App) -> CurveJob:
    # The settings go as text, since the file may by then hold ones that were refused.
    text = app.settings.text
    values = {
        "home": str(app.home),
        "db": parse_url(app.db_url).render_as_string(hide_password=False),
        "settings": text if len(text.encode()) < _LONGEST_VARIABLE else "",
    }
    return CurveJob([sys.executable, "-P", "-m", _CURVE_JOB], values)


@contextmanager
def holding(app: App, station_name: str, advice: str) -> Iterator[None]:
    """Hold the lock that a daemon would, so that only one program drives the station.

    `advice` ends the message for a station that is taken.
    """
    with app.db.read() as connection:
        station_id = station_ids(connection)[station_name]
    with closing(open_locks(app.db)) as locks:
        if not locks.take(station_lock(station_id)):
            raise StationBusyError(
                f"a daemon serves {station_name}, or another tracker follow does. {advice}"
            )
        yield
