"""Finds the driver of a device's table, and checks the keys that are that driver's own."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from tracker.control.devices import Driver
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.settings import CoreSettings, SettingsTable, check_table
from tracker.settings.hardware import DeviceSettings


def connector(
    drivers: Mapping[str, Driver], kind: str, table: DeviceSettings, path: Path
) -> Callable[[], Any]:
    """Return a function that connects to a table's device. `kind` is rotator or radio."""
    able = [name for name, driver in drivers.items() if getattr(driver, kind)]
    if table.driver not in able:
        known = ", ".join(able) or "none"
        raise TrackerError(f"{path}: unknown {kind} driver {table.driver!r} (drivers: {known})")
    driver = drivers[table.driver]
    if driver.settings is None:
        return partial(getattr(driver, kind), table)
    own = check_table(path, f"{kind}s", driver.settings, table.model_extra or {})
    return partial(getattr(driver, kind), table, own)


def check_driver_keys(drivers: Mapping[str, Driver], core: CoreSettings, path: Path) -> None:
    """Refuse a device's table that has a key which neither the core nor its driver knows.

    A table whose driver is not loaded is refused only if it is put to use, since the plugin may be
    on another station's computer.
    """
    for name, tables in (("rotators", core.rotators), ("radios", core.radios)):
        for number, table in enumerate(tables, start=1):
            if driver := drivers.get(table.driver):
                kind = driver.settings or SettingsTable
                check_table(path, f"{name}[{number}]", kind, table.model_extra or {})
            elif table.enabled and table.model_extra:
                warn(
                    f"{path}: {name}[{number}]: no driver named {table.driver!r} is loaded, "
                    f"so these keys are not understood: {', '.join(table.model_extra)}"
                )
