"""Works one pass without the daemon."""

import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from typing import Annotated, NamedTuple

from tracker.about import About
from tracker.app import App
from tracker.clock import StepWatch
from tracker.control.rotator import SPARE_S
from tracker.control.sky_track import SkyTrack
from tracker.control.station_controller import StationController
from tracker.errors import DatabaseError, blaming
from tracker.feedback import warn
from tracker.hardware.outcome import CLOCK_SET, ContactOutcome, Outcome
from tracker.operations.equipment import Equipment, equipment_of, is_rehearsal
from tracker.operations.hardware.assignments import Assigner
from tracker.operations.hardware.controllers import controller_for, holding
from tracker.operations.hardware.harvesting import Harvester
from tracker.operations.hardware.logbook import Logbook
from tracker.operations.hardware.pointing import SkyObject, one_station
from tracker.operations.requests import use_case
from tracker.operations.station_links import ground_of
from tracker.operations.timelines import timelines_apart
from tracker.operations.transmitter_choice import pick_transmitter
from tracker.reception.records import Assignment
from tracker.sky.earth.time import to_datetime
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact
from tracker.store.satellites import get_satellite
from tracker.store.transmitters import transmitters_of, update_transmitter

_TICK_S = 0.25
_READ_EVERY_S = 2.0
_WAIT_FOR_RADIOS_S = 120.0


class Snapshot(NamedTuple):
    """How things stand during `follow`, for a display."""

    station: Station
    controller: StationController
    target: SkyTrack
    now_s: float


class FollowRequest(SkyObject):
    """One pass to work. `watch` is called a few times a second, from the caller's own thread."""

    transmitter: Annotated[str | None, About("Instead of the chosen one.", "NAME")] = None
    hours: Annotated[
        float, About("Stop after following this long. Default: 24.", "H", 0.0001, 24)
    ] = 24.0
    live: Annotated[bool, About("Use the hardware even if the clock is not the real one.")] = False
    watch: Callable[[Snapshot], None] | None = None


@use_case
def follow(app: App, request: FollowRequest, now: datetime) -> Outcome:
    """Work the pass in progress, or wait for the next, and return when the rotator has parked.

    If no hardware took part, every field of the result is None.
    """
    station = one_station(app, request.station)
    equipment = equipment_of(app, station.name)
    target = request.next_track(app, station, now, request.hours)
    if not equipment:
        warn(f"the settings enable no hardware at {station.name}, so this only shows the pass")
    elif is_rehearsal(app.clock, request.live):
        warn("this clock is not the real one, so the hardware is off. `live` turns it on")
        equipment = Equipment()
    harvester = Harvester(lambda: app)
    controller = controller_for(app, equipment, harvester.harvest)
    logbook = Logbook(app, station.name, target)
    if equipment.recorders:
        with blaming("transmitter"):
            target = _with_transmitter(app, target, station, request.transmitter)
        assignment = _assignment(app, station, equipment, target, logbook.contact)
        target = replace(target, assignment=assignment)

    def aim() -> SkyTrack:
        _keep_trim(app, controller)
        with blaming("transmitter"):
            return _with_transmitter(app, target, station, request.transmitter)

    def show(current: SkyTrack, now_s: float) -> None:
        if request.watch:
            request.watch(Snapshot(station, controller, current, now_s))

    advice = "Stop it, or use tracker contact book"
    with holding(app, station.name, advice) if equipment else nullcontext(), harvester.storing():
        try:
            outcome = _work(app, controller, equipment, aim, show, logbook)
        except KeyboardInterrupt:
            if any(table.after or table.iq_file for table in equipment.recorders):
                warn("after is put off: the next daemon or follow runs it, once the pass is over")
            raise
        finally:
            _keep_trim(app, controller)
            if equipment:
                logbook.save()
    return outcome.summary() if equipment else Outcome()


def _with_transmitter(app: App, target: SkyTrack, station: Station, name: str | None) -> SkyTrack:
    if target.satellite_id is None:
        return target
    with app.db.read() as connection:
        tuners = ground_of(app, connection, station.name).tuners
        transmitter = pick_transmitter(connection, target.satellite_id, tuners, name)
        has_any = bool(transmitters_of(connection, target.satellite_id))
    return replace(target, transmitter=transmitter, lacks_transmitters=not has_any)


def _assignment(
    app: App, station: Station, equipment: Equipment, target: SkyTrack, stored: Contact | None
) -> Assignment | None:
    """Return what the recorders are told. What they bring in goes to this pass's stored contact."""
    if target.satellite_id is None:
        return None
    start, end = to_datetime(target.start_s), to_datetime(target.end_s)
    with app.db.read() as connection:
        satellite = get_satellite(connection, target.satellite_id)
        identity = satellite.id, satellite.norad_id, satellite.name, station.name
        contact = Contact(*identity, start, end, None, None, 0.0, id=stored.id if stored else None)
        timeline = timelines_apart(app, connection, [satellite], start, end)[0].get(satellite.id)
        return Assigner(connection, equipment.recorders).assignment(
            contact, timeline, target.transmitter
        )


def _keep_trim(app: App, controller: StationController) -> None:
    """Store the uplink's trim, if the operator has changed it. A failure does not end the pass."""
    target = controller.target
    if not (target and target.transmitter and target.satellite_id):
        return
    stored = target.transmitter
    if (offset_hz := controller.hand.unkept_offset_hz(stored)) is not None:
        try:
            with app.db.write() as connection:
                update_transmitter(
                    connection, target.satellite_id, stored.id, uplink_offset_hz=offset_hz
                )
        except DatabaseError as error:
            warn(f"the uplink's trim is not yet kept: {error}")


def _work(
    app: App,
    controller: StationController,
    equipment: Equipment,
    aim: Callable[[], SkyTrack],
    show: Callable[[SkyTrack, float], None],
    logbook: Logbook,
) -> ContactOutcome:
    """Drive the hardware until the pass is over, the devices are at rest and each `after` has run.

    `aim` is asked again now and then, so that an offset set from another terminal takes effect. Any
    exception stops the rotator.
    """
    target, read_s, steps = aim(), time.monotonic(), StepWatch(app.clock)
    with controller:
        controller.follow(target)
        now_s = app.clock.now().timestamp()
        outcome = ContactOutcome(max(target.start_s, now_s))
        while now_s < target.end_s:
            show(target, now_s)
            time.sleep(_TICK_S)
            now_s = app.clock.now().timestamp()
            until_s, unseen = min(now_s, target.end_s), CLOCK_SET if steps.step_s() > 0 else None
            if unseen:
                outcome.count(until_s, [unseen])
            controller.account(outcome, until_s)
            logbook.count(controller, until_s, unseen)
            for message in controller.revive():
                warn(message)
            if time.monotonic() - read_s > _READ_EVERY_S:
                target, read_s = aim(), time.monotonic()
                controller.follow(target)
        _keep_trim(app, controller)
        controller.follow(None)
        ended_s = time.monotonic()
        while _is_finishing(controller, equipment, time.monotonic() - ended_s):
            show(target, app.clock.now().timestamp())
            time.sleep(_TICK_S)
        for message in controller.revive():
            warn(message)
    outcome.close()
    return outcome


def _is_finishing(controller: StationController, equipment: Equipment, spent_s: float) -> bool:
    if controller.aftercare and controller.aftercare.is_busy:
        return True
    # A radio hangs up once it is put back, which must wait while it transmits.
    if spent_s < _WAIT_FOR_RADIOS_S and any(radio.connected for radio in controller.radios):
        return True
    rotator, table = controller.rotator, equipment.rotator
    if not (rotator and table and table.park) or rotator.problem:
        return False
    return rotator.must_park and spent_s < table.mount.worst_slew_s + SPARE_S
