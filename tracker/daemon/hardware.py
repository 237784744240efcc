"""The services that work the stations whose hardware the settings name."""

import logging
import threading
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, cast

from tracker.app import App
from tracker.attempt import finish_within
from tracker.control.rotator import SPARE_S
from tracker.control.station_controller import StationController
from tracker.daemon.agenda import Agenda
from tracker.daemon.contact_runner import ContactRunner
from tracker.daemon.incidents import note_incident
from tracker.daemon.results import Results
from tracker.daemon.scheduler import HUNG_S, Scheduler
from tracker.daemon.services import RunningService, StationService
from tracker.errors import TrackerError
from tracker.operations.equipment import Equipment, equipment_of, equipped_stations, stray_hardware
from tracker.operations.hardware.controllers import controller_for
from tracker.operations.hardware.harvesting import STORE_EVERY_S, Harvester
from tracker.services import Service, ServiceContext
from tracker.text import count, fold

log = logging.getLogger(__name__)

_TICK_S = 0.25
_READ_EVERY_S = 0.5
_PATIENCE_S = 10.0
_LEAD_S = 30.0
_LAST_WRITE_S = _LAST_FRAMES_S = 3.0


def hardware_services(app: App) -> list[Service]:
    """Return a service for each station with enabled hardware, and one that checks their names."""
    names = equipped_stations(app)
    services: list[Service] = []
    for name in names:
        equipment = equipment_of(app, name)
        controller_for(app, equipment)  # An unknown driver should fail now.
        work = partial(_work, name, equipment)
        services.append(StationService(f"hardware at {name}", work, equipment, name, hardware=True))
    if names:
        services.append(Service("hardware settings", _check_names, names))
    return services


def _work(station: str, equipment: Equipment, context: ServiceContext) -> None:
    """Work a station. The database is used only in other threads, so no contact waits for it."""
    running = cast(RunningService, context)
    daemon = running.daemon
    harvester = Harvester(
        lambda: context.app, lambda: daemon.is_named("frame.received"), daemon.look_for_events
    )
    controller = controller_for(context.app, equipment, harvester.harvest)
    # Time to park and to come back. With less, the rotator goes straight to the next contact.
    slew_s = equipment.rotator.mount.worst_slew_s if equipment.rotator else 0
    lead_s = 2 * slew_s + SPARE_S + _LEAD_S
    agenda = Agenda(lambda: context.app, station, equipment, lead_s)
    results = Results(lambda: context.app)
    runner = ContactRunner(context.clock, controller, results, lead_s)
    scheduler, failed = Scheduler(), set[str]()
    scheduler.add("reading contacts", agenda.refresh, _READ_EVERY_S, _PATIENCE_S)
    scheduler.add("storing outcomes", results.write, _READ_EVERY_S, _PATIENCE_S)
    if equipment.recorders:
        scheduler.add("storing frames", harvester.store, STORE_EVERY_S, _PATIENCE_S)
    try:
        with controller:
            while not context.stopping:
                runner.tick(agenda.entries)
                scheduler.revive()
                for message in controller.revive():
                    note_incident(message)
                if not controller.target and (hung := scheduler.overdue(HUNG_S)):
                    raise TrackerError(f"{hung[0]} hung")
                faults = _device_problems(context, station, controller, failed)
                others = [*scheduler.problems()]
                others += filter(None, (agenda.problem, results.problem, harvester.problem))
                problems = [*faults, *runner.problems, *others]
                context.report("; ".join(problems) or None, **_details(controller))
                # The runner's problems repeat those of the devices.
                shown = [*(faults or runner.problems), *others]
                running.activity = replace(controller.activity(station), problems=shown)
                context.wait(_TICK_S)
    finally:
        scheduler.stop()
    runner.stop(agenda.entries)
    # Frames cannot be had again, so their thread goes on beside the service that follows.
    last = threading.Thread(target=harvester.store_in_the_end, name="storing frames", daemon=True)
    last.start()
    if "storing outcomes" not in scheduler.wait(time.monotonic() + _LAST_WRITE_S):
        with suppress(TrackerError):
            finish_within(_LAST_WRITE_S, results.write, "storing outcomes")
    last.join(_LAST_FRAMES_S)
    if waiting := harvester.harvest.frames:
        log.warning("the database has yet to take %s: a stop loses them", count(waiting, "frame"))


def _device_problems(
    context: ServiceContext, station: str, controller: StationController, failed: set[str]
) -> list[str]:
    """Return the devices' problems. Emit an event when one fails, and another when it recovers."""
    problems = []
    for control in controller.controls:
        problem, change = control.problem, None
        if problem and control.label not in failed:
            failed.add(control.label)
            log.warning("%s", problem)
            change = "failed"
        elif not problem and control.label in failed:
            failed.remove(control.label)
            # A radio that is no longer needed has not recovered.
            change = "recovered" if control.has_recovered else None
        if change:
            stored = (s.name for s in context.stations if fold(s.name) == fold(station))
            row = {"station": next(stored, station), "device": control.label, "problem": problem}
            context.emit(f"{control.kind}.{change}", row)
        if problem:
            problems.append(problem)
    return problems


def _details(controller: StationController) -> dict[str, Any]:
    states = [{"following": controller.target.label}] if controller.target else []
    states += [control.state() for control in controller.controls]
    if unchecked := list(filter(None, (control.unchecked() for control in controller.controls))):
        states.append({"unchecked": "; ".join(unchecked)})
    return {key: value for state in states for key, value in state.items() if value is not None}


def _check_names(context: ServiceContext) -> None:
    """Report tables that name no stored station. No daemon serves those, so none would notice."""
    revision = None
    while not context.wait(0 if revision is None else 1):
        if revision != context.revision:
            revision = context.revision
            context.report(stray_hardware(context.app))
