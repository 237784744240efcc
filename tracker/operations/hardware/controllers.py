"""Puts a station's devices in the hands of their drivers."""

from functools import partial
from typing import Any

from tracker.app import App
from tracker.control.devices import Driver
from tracker.control.radio import RadioControl
from tracker.control.rotator import RotatorControl
from tracker.control.station_controller import StationController
from tracker.errors import TrackerError
from tracker.operations.equipment import Equipment
from tracker.settings.hardware import DeviceSettings


def controller_for(app: App, equipment: Equipment) -> StationController:
    """Nothing is connected to until it is started."""
    drivers = app.registry.named("register_drivers", Driver)

    def connector(table: DeviceSettings, kind: str) -> Any:
        able = {name: connect for name, one in drivers.items() if (connect := getattr(one, kind))}
        if table.driver not in able:
            known = ", ".join(able) or "none"
            raise TrackerError(
                f"{app.settings_path}: unknown {kind} driver {table.driver!r} (drivers: {known})"
            )
        return partial(able[table.driver], table)

    rotator = equipment.rotator
    return StationController(
        RotatorControl(rotator, connector(rotator, "rotator"), app.clock) if rotator else None,
        [RadioControl(radio, connector(radio, "radio"), app.clock) for radio in equipment.radios],
    )
