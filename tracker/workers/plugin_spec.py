"""How another process, perhaps on another machine, sets up the same propagators as this one."""

import socket
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from tracker.registry import Registry
from tracker.sky.orbits.propagation import Propagator
from tracker.workers import WorkersError

_loading = threading.Lock()
_kept = threading.local()  # A propagator need not be safe to share between threads.


@dataclass(frozen=True)
class PluginSpec:
    """What a worker needs in order to load the same propagators.

    Of the settings it holds only the propagators' and the forces' tables, so no password travels.
    """

    version: str
    settings_path: Path
    tables: Mapping[str, Any]
    forces: frozenset[str]
    job: UUID = field(default_factory=uuid4)  # A worker outlives jobs, and files may change.

    @classmethod
    def of(
        cls, registry: Registry, settings_path: Path, written: Mapping[str, Any]
    ) -> "PluginSpec":
        """Describe a registry's propagators. `written` holds the plugins' tables as in the file."""
        hooks = [*map(registry.implementations, ("register_propagators", "register_forces"))]
        owners = {
            implementation.plugin_name
            for implementations in hooks
            for implementation in implementations
        }
        tables = {
            name: written[name]
            for plugin, (name, _) in registry.provided("register_settings", tuple)
            if plugin in owners and name in written
        }
        return cls(_version(), settings_path, tables, _force_names(registry))

    def propagators(self, wanted: Iterable[Propagator]) -> Mapping[str, Propagator]:
        """Load the propagators in a worker, or refuse if they could give other numbers there."""
        worker = f"the worker on {socket.gethostname()}"
        if _version() != self.version:
            raise WorkersError(f"{worker} has tracker {_version()}, not {self.version}")
        if getattr(_kept, "job", None) != self.job:
            with _loading:
                _kept.registry, _kept.job = self._registry(), self.job
        registry: Registry = _kept.registry
        lacking = {propagator.name for propagator in wanted} - registry.propagators.keys()
        if odd := sorted(lacking | (self.forces ^ _force_names(registry))):
            raise WorkersError(
                f"{worker} differs in the propagator or force {odd[0]!r}: install the same "
                f"plugins there, or share the folder {self.settings_path.parent}"
            )
        return registry.propagators

    def _registry(self) -> Registry:
        checked: dict[str, Any] = {}
        registry = Registry(self.settings_path.parent / "plugins", lambda: checked)
        if self.tables:
            from tracker.settings import check_table

            for _, (name, kind) in registry.provided("register_settings", tuple):
                if name in self.tables:
                    checked[name] = check_table(self.settings_path, name, kind, self.tables[name])
        return registry


@cache
def _version() -> str:
    return version("groundstation-tracker")


def _force_names(registry: Registry) -> frozenset[str]:
    return frozenset(force.name for force in registry.forces)
