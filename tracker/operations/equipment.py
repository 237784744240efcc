"""Which station has which rotator, radios and recorders, and what that means for the plan."""

from collections.abc import Sequence
from dataclasses import dataclass

from tracker.app import App
from tracker.clock import Clock
from tracker.feedback import warn
from tracker.hardware.tuning import Tuner
from tracker.settings.hardware import DeviceSettings, RadioSettings, RotatorSettings
from tracker.settings.reception import ReceptionSettings, RecorderSettings
from tracker.store.stations import station_ids
from tracker.text import fold


@dataclass(frozen=True)
class Equipment:
    """The devices that the settings enable at one station. It is false if empty."""

    rotator: RotatorSettings | None = None
    radios: Sequence[RadioSettings] = ()
    recorders: Sequence[RecorderSettings] = ()
    reception: ReceptionSettings | None = None

    def __bool__(self) -> bool:
        return bool(self.rotator or self.radios or self.recorders)

    @property
    def tuners(self) -> list[Tuner]:
        """What each radio can tune to."""
        return [radio.tuner for radio in self.radios]


def equipment_of(app: App, station_name: str) -> Equipment:
    """Return the enabled hardware of a station."""
    core, wanted = app.settings.core, fold(station_name)
    rotators = (
        rotator for rotator in core.rotators if rotator.enabled and fold(rotator.station) == wanted
    )
    radios = [radio for radio in core.radios if radio.enabled and fold(radio.station) == wanted]
    recorders = [each for each in core.recorders if each.enabled and fold(each.station) == wanted]
    return Equipment(next(rotators, None), radios, recorders, core.reception if recorders else None)


def equipped_stations(app: App) -> list[str]:
    """Return the names of the stations that have enabled hardware, as the settings spell them."""
    core = app.settings.core
    tables: list[DeviceSettings | RecorderSettings] = [
        *core.rotators,
        *core.radios,
        *core.recorders,
    ]
    return list({fold(table.station): table.station for table in tables if table.enabled}.values())


def stray_hardware(app: App) -> str | None:
    """Return a message if enabled tables name stations that are not stored, or else None."""
    if not (names := equipped_stations(app)):
        return None
    with app.db.read() as connection:
        stored = set(map(fold, station_ids(connection)))
    unknown = ", ".join(name for name in names if fold(name) not in stored)
    return f"no station is named {unknown}" if unknown else None


def warn_of_stray_hardware(app: App) -> None:
    """Warn if enabled tables name stations that are not stored."""
    if problem := stray_hardware(app):
        warn(f"{app.settings_path}: {problem}, so that hardware is not used")


def worst_slew_s(app: App, station_name: str) -> float:
    """Return the longest that a station's rotator can need between contacts, or 0 with none."""
    rotator = equipment_of(app, station_name).rotator
    return rotator.mount.worst_slew_s if rotator else 0.0


def is_rehearsal(clock: Clock, live: bool) -> bool:
    """Whether hardware must stay off: on a false clock it must, unless the user says `live`."""
    return not (clock.is_real or live)
