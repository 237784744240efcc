"""Puts a station's devices in the hands of their drivers."""

from tracker.app import App
from tracker.control.devices import Driver
from tracker.control.drivers import connector
from tracker.control.hand_tuning import HandTuning
from tracker.control.radio import RadioControl
from tracker.control.rotator import RotatorControl
from tracker.control.station_controller import StationController
from tracker.operations.equipment import Equipment


def controller_for(app: App, equipment: Equipment) -> StationController:
    """Make the controller of a station's devices. It connects to none until it is started."""
    drivers, path = app.registry.named("register_drivers", Driver), app.settings_path
    rotator = None
    if table := equipment.rotator:
        rotator = RotatorControl(table, connector(drivers, "rotator", table, path), app.clock)
    hand = HandTuning()
    radios = [
        RadioControl(radio, connector(drivers, "radio", radio, path), app.clock, hand)
        for radio in equipment.radios
    ]
    return StationController(rotator, radios, hand)
