"""The application object: the settings, the clock, the store and the plugins of one home."""

import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from tracker.clock import Clock
from tracker.errors import TrackerError
from tracker.sky.earth.time import STALE_DAYS
from tracker.workers import ALONE

if TYPE_CHECKING:
    from tracker.registry import Registry
    from tracker.settings import Settings
    from tracker.store.engine.database import Database
    from tracker.workers.plugin_spec import PluginSpec

# The tables as tracker init writes them. None of this bears on a prediction.
_AS_WRITTEN: list[tuple[str, dict[str, bool]]] = [
    ("elements", {}),
    ("daemon", {}),
    ("plan", {}),
    ("plan", {"rolling": True}),
]

T = TypeVar("T")


class _OnFirstUse(Generic[T]):
    """A `cached_property` without the lock that Python 3.11 shares between all instances.

    With that lock, one plugin that hangs as it loads would hold up every later reload.
    """

    def __init__(self, make: Callable[["App"], T]) -> None:
        self._make, self.__doc__ = make, make.__doc__

    def __get__(self, app: "App", _: object = None) -> T:
        if app is None:
            return self
        part: T = vars(app).setdefault(self._make.__name__, self._make(app))
        return part


class App:
    """One home: its settings, clock, database and plugins.

    Each part is imported and set up when it is first used, so a command pays only for its needs.
    """

    def __init__(
        self,
        home: Path | None = None,
        db_url: str | None = None,
        clock: Clock | None = None,
        settings_text: str | None = None,
    ) -> None:
        if home is None:
            from platformdirs import user_data_path

            home = user_data_path("tracker", appauthor=False)
        self.home = home.expanduser().absolute()
        self.settings_path = self.home / "tracker.toml"
        self.db_url = db_url or str(self.home / "tracker.db")
        self.clock = clock or Clock()
        self.workers = ALONE
        self._settings_text = settings_text
        self._opening = threading.Lock()
        self._on_disk: tuple[str, App] | None = None

    @_OnFirstUse
    def registry(self) -> "Registry":
        """The plugins, loaded from installed packages and from the home's plugins folder."""
        from tracker.registry import Registry

        return Registry(self.home / "plugins", self._plugin_settings)

    @property
    def stale_days(self) -> float:
        """The age at which elements count as stale."""
        return STALE_DAYS if self._sets_nothing else self.settings.core.elements.stale_days

    def _plugin_settings(self) -> Mapping[str, Any]:
        return {} if self._sets_nothing else self.settings.plugins

    @_OnFirstUse
    def _sets_nothing(self) -> bool:
        """Whether the settings are those of a new home, so that a prediction can skip pydantic.

        Importing that would take a fifth of its time.
        """
        if "settings" in vars(self) or self._settings_text is not None:
            return False
        from tracker.files.document import load_document
        from tracker.files.toml_tables import toml_tables

        try:
            if not self.settings_path.exists():
                return True
            tables = toml_tables(load_document(self.settings_path))
        except (OSError, TrackerError):
            return False
        return all(
            name == "sources" or (name, table) in _AS_WRITTEN for name, table in tables.items()
        )

    @_OnFirstUse
    def settings(self) -> "Settings":
        """The checked contents of tracker.toml. Raises TrackerError if any of it is wrong."""
        from tracker.settings import load_settings

        tables = dict(table for _, table in self.registry.provided("register_settings", tuple))
        skipped = any(plugin.error for plugin in self.registry.plugins.values())
        settings = load_settings(self.settings_path, tables, skipped, self._settings_text)
        if settings.core.rotators or settings.core.radios:
            from tracker.control.devices import Driver
            from tracker.control.drivers import check_driver_keys

            drivers = self.registry.named("register_drivers", Driver)
            check_driver_keys(drivers, settings.core, self.settings_path)
        return settings

    @_OnFirstUse
    def db(self) -> "Database":
        """The database, which is created or upgraded on first use."""
        from tracker.store.engine.database import Database
        from tracker.store.engine.migrate import make_ready

        with self._opening:  # Several threads may be the first to ask.
            if "db" not in vars(self):
                database = Database(self.db_url)
                try:
                    make_ready(database)
                except BaseException:
                    database.close()
                    raise
                self.db = database
        return self.db

    def forget_settings(self) -> None:
        """Have the settings file read again on next use, since this process has changed it."""
        for name in ("settings", "_sets_nothing"):
            vars(self).pop(name, None)

    def close(self) -> None:
        """Close the database, if it is open. Using it afterwards opens it again."""
        if database := vars(self).pop("db", None):
            database.close()

    def plugin_spec(self) -> "PluginSpec":
        """Describe this home's propagators, so that a worker process can set up the same."""
        from tracker.workers.plugin_spec import PluginSpec

        return PluginSpec.of(self.registry, self.settings_path, self.settings.plugins_as_written)

    def reloaded(self) -> "App":
        """Return an app with the same clock and database, and fresh settings and plugins."""
        fresh = App(self.home, self.db_url, self.clock)
        fresh.db = self.db
        return fresh

    def as_on_disk(self) -> "App":
        """Return this app, or a reloaded one if the settings file has changed since it was read.

        The reloaded one is kept until the file changes again.
        """
        from tracker.settings import read_settings_text

        in_force = self.settings.text if "settings" in vars(self) else self._settings_text
        if in_force is None:
            return self
        try:
            text = read_settings_text(self.settings_path)
        except (OSError, TrackerError):
            return self.reloaded()  # Its settings fail with the cause.
        if text == in_force:
            return self
        if not (self._on_disk and self._on_disk[0] == text):
            self._on_disk = text, self.reloaded()
        return self._on_disk[1]
