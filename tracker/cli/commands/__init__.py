"""A module for each command of `tracker`, named after it, and imported only when it is used.

Each has the attribute `command`, and `PLACE`: its section in the help, and its rank there.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType

BUILT_IN = sorted(
    path.stem.replace("_", "-")
    for path in Path(__file__).parent.glob("[a-z]*")
    if path.suffix == ".py" or (path / "__init__.py").exists()
)


def module_of(command_name: str) -> ModuleType:
    """Import the module of a built-in command."""
    return import_module(f"{__name__}.{command_name.replace('-', '_')}")
