"""Works one pass without the daemon."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from tracker.app import App
from tracker.control.rotator import SPARE_S
from tracker.control.sky_track import SkyTrack
from tracker.control.station_controller import StationController
from tracker.errors import TrackerError
from tracker.hardware.outcome import ContactOutcome
from tracker.operations.catalogue.transmitters import pick_transmitter
from tracker.operations.equipment import Equipment
from tracker.store.engine.locks import open_locks, station_lock
from tracker.store.stations import station_ids

_TICK_S = 0.25
_READ_EVERY_S = 2.0


@contextmanager
def holding(app: App, station_name: str) -> Iterator[None]:
    """Takes the lock that a daemon would, so that only one program drives the station."""
    with app.db.read() as connection:
        station_id = station_ids(connection)[station_name]
    with closing(open_locks(app.db)) as locks:
        if not locks.take(station_lock(station_id)):
            raise TrackerError(
                f"a daemon serves {station_name}, or another tracker follow does. "
                "Stop it, or use tracker contact book"
            )
        yield


def with_transmitter(
    app: App, target: SkyTrack, equipment: Equipment, name: str | None
) -> SkyTrack:
    if target.satellite_id is None:
        return target
    with app.db.read() as connection:
        transmitter = pick_transmitter(connection, target.satellite_id, equipment.tuners, name)
    return replace(target, transmitter=transmitter)


def follow(
    app: App,
    controller: StationController,
    equipment: Equipment,
    aim: Callable[[], SkyTrack],
    show: Callable[[SkyTrack, float], None],
) -> ContactOutcome:
    """Until the pass is over and the rotator is parked. `aim` is asked again now and then, so
    that an offset set from another terminal takes effect. Any exception stops the rotator."""
    target, read_s = aim(), time.monotonic()
    with controller:
        controller.follow(target)
        now_s = app.clock.now().timestamp()
        outcome = ContactOutcome(max(target.start_s, now_s))
        while now_s < target.end_s:
            show(target, now_s)
            time.sleep(_TICK_S)
            now_s = app.clock.now().timestamp()
            controller.account(outcome, min(now_s, target.end_s))
            if time.monotonic() - read_s > _READ_EVERY_S:
                target, read_s = aim(), time.monotonic()
                controller.follow(target)
        controller.follow(None)
        if controller.rotator and equipment.rotator and equipment.rotator.park:
            deadline_s = time.monotonic() + equipment.rotator.mount.worst_slew_s + SPARE_S
            while controller.rotator.must_park and time.monotonic() < deadline_s:
                if controller.rotator.problem:
                    break
                show(target, app.clock.now().timestamp())
                time.sleep(_TICK_S)
    outcome.close()
    return outcome
