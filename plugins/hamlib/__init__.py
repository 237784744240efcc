"""Rotators and radios through Hamlib's rotctld and rigctld, and programs that speak like them."""

from tracker import hookimpl
from tracker.kit.hardware import Driver

from .rigctl import Rigctl
from .rotctl import Rotctl


@hookimpl
def register_drivers() -> list[Driver]:
    """Add the driver `hamlib`, for both rotators and radios."""
    return [
        Driver(
            "hamlib",
            rotator=lambda table: Rotctl(table.host, table.port, table.timeout_s),
            radio=Rigctl,
        )
    ]
