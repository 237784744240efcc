"""Tries a station's devices, and says what is wrong with them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from tracker.about import About
from tracker.app import App
from tracker.control.devices import Driver
from tracker.control.drivers import connector
from tracker.errors import TrackerError
from tracker.operations.hardware.controllers import StationBusyError, holding
from tracker.operations.hardware.finding import Finding, failure
from tracker.operations.hardware.radio_check import check_radio
from tracker.operations.hardware.recorder_check import check_recorder
from tracker.operations.hardware.rotator_check import check_rotator
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import stations_if_any
from tracker.settings.hardware import DeviceSettings
from tracker.settings.reception import RecorderSettings
from tracker.text import fold, printable


class CheckRequest(Request):
    """Whose hardware to try."""

    station: Annotated[str | None, About("Only this station's.", "NAME")] = None
    move: Annotated[bool, About("Turn each axis of the rotator a little, and back.")] = False


@dataclass(frozen=True)
class HardwareCheck:
    """One check of one device. If it failed, `detail` says what mends that."""

    device: str
    check: str
    ok: bool
    detail: str
    station: str | None


@dataclass(frozen=True)
class _Device:
    kind: str
    table: DeviceSettings | RecorderSettings

    def rows(self, findings: Iterable[Finding], station: str) -> list[HardwareCheck]:
        label = f"{self.kind} {self.table.label}"
        return [
            HardwareCheck(label, check, ok, printable(detail), station)
            for check, ok, detail in findings
        ]


@use_case
def check_hardware(app: App, request: CheckRequest, now: datetime) -> list[HardwareCheck]:
    """Try each enabled device, and say what was found, what is wrong and what mends it.

    A rotator is moved only with `move`. A station that another program drives is left alone.
    """
    core = app.settings.core
    devices = [_Device("rotator", table) for table in core.rotators]
    devices += [_Device("radio", table) for table in core.radios]
    devices += [_Device("recorder", table) for table in core.recorders]
    with app.db.read() as connection:
        stations = stations_if_any(connection, [request.station] if request.station else [])
    names = {fold(station.name): station.name for station in stations}
    by_station: dict[str, list[_Device]] = {}
    for device in devices:
        by_station.setdefault(fold(device.table.station), []).append(device)

    rows: list[HardwareCheck] = []
    for key, own in by_station.items():
        if key in names:
            rows += _check_station(app, names[key], own, request)
        elif not request.station:
            rows += [row for device in own for row in _untried(device, device.table.station)]
    where = stations[0].name if request.station else None
    if not any(d.table.enabled for d in devices if not where or fold(d.table.station) in names):
        detail = (
            f"no hardware is enabled{f' at {where}' if where else ''}: "
            f"add or enable a [[rotators]], [[radios]] or [[recorders]] table "
            f"in {app.settings_path}"
        )
        rows.append(HardwareCheck("settings", "hardware", False, detail, where))
    return rows


def _check_station(
    app: App, station: str, devices: Sequence[_Device], request: CheckRequest
) -> Iterator[HardwareCheck]:
    if enabled := [device for device in devices if device.table.enabled]:
        try:
            with holding(app, station, "Stop it first, or see tracker status"):
                for device in enabled:
                    yield from device.rows(_try(app, device, request), station)
        except StationBusyError as error:
            for device in enabled:
                if isinstance(device.table, RecorderSettings):
                    yield from device.rows(check_recorder(app, device.table, False), station)
                else:
                    yield from device.rows([failure("free", error)], station)
    for device in devices:
        if not device.table.enabled:
            yield from _untried(device, station)


def _untried(device: _Device, station: str) -> list[HardwareCheck]:
    """Return the row of a device that is disabled, or else whose station is not stored."""
    if not device.table.enabled:
        return device.rows([Finding("disabled", True, "not tried, as enabled = false")], station)
    detail = f"no station is named {station}: set station to one from tracker station list"
    return device.rows([Finding("station", False, detail)], station)


def _try(app: App, device: _Device, request: CheckRequest) -> Iterable[Finding]:
    if isinstance(device.table, RecorderSettings):
        return check_recorder(app, device.table, True)
    drivers = app.registry.named("register_drivers", Driver)
    try:
        connect = connector(drivers, device.kind, device.table, app.settings_path)
    except TrackerError as error:
        return [failure("driver", error)]
    return _CHECKS[device.kind](device.table, connect, request.move)


_CHECKS: dict[str, Callable[[Any, Callable[[], Any], bool], Iterable[Finding]]] = {
    "rotator": check_rotator,
    "radio": check_radio,
}
