"""The services that work the stations whose hardware the settings name."""

import logging
from contextlib import suppress
from functools import partial

from tracker.app import App
from tracker.control.station_controller import StationController
from tracker.daemon.contact_runner import ContactRunner
from tracker.daemon.services import StationService
from tracker.errors import DatabaseError
from tracker.operations.equipment import Equipment, equipment_of, stray_hardware
from tracker.operations.hardware.controllers import controller_for
from tracker.services import Service, ServiceContext
from tracker.text import fold

log = logging.getLogger(__name__)

_TICK_S = 0.25


def hardware_services(app: App) -> list[Service]:
    """Return a service for each station with enabled hardware, and one that checks their names."""
    core = app.settings.core
    tables = [table for table in (*core.rotators, *core.radios) if table.enabled]
    names = list({fold(table.station): table.station for table in tables}.values())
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
    controller = controller_for(context.app, equipment)
    runner, failed = ContactRunner(context, station, equipment, controller), set[str]()
    with controller:
        while not context.stopping:
            runner.tick()
            _report(context, station, controller, failed)
            context.wait(_TICK_S)
    with suppress(DatabaseError):
        runner.save()


def _report(
    context: ServiceContext, station: str, controller: StationController, failed: set[str]
) -> None:
    """Report the devices' state. Emit one event when a device fails, and one when it recovers."""
    problems = []
    states = [{"following": controller.target.label}] if controller.target else []
    for control in controller.controls:
        problem = control.problem
        row = {"station": station, "device": control.label, "problem": problem}
        if problem and control.label not in failed:
            failed.add(control.label)
            log.warning("%s", problem)
            context.emit(f"{control.kind}.failed", row)
        elif not problem and control.label in failed:
            failed.remove(control.label)
            if control.connected:  # A radio that is no longer needed has not recovered.
                context.emit(f"{control.kind}.recovered", row)
        problems += [problem] if problem else []
        states.append(control.state())
    details = {key: value for state in states for key, value in state.items() if value is not None}
    context.report("; ".join(problems) or None, **details)


def _check_names(context: ServiceContext) -> None:
    """Report tables that name no stored station. No daemon serves those, so none would notice."""
    revision = None
    while not context.wait(0 if revision is None else 1):
        if revision != context.revision:
            revision = context.revision
            context.report(stray_hardware(context.app))
