"""All that the daemon takes from settings and plugins, checked before any of it is used."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from zlib import crc32

from tracker.app import App
from tracker.daemon.at_most_once import guarded
from tracker.daemon.hardware import hardware_services
from tracker.daemon.jobs import Job
from tracker.operations.elements.sources import configured_sources
from tracker.operations.monitoring.subscribers import (
    Subscriber,
    notifier_subscribers,
    plugin_subscribers,
)
from tracker.services import Service
from tracker.store.engine.backup import back_up
from tracker.store.engine.migrate import copy_sqlite
from tracker.store.tables.daemon import daemons, events, passes, predictions


@dataclass(frozen=True)
class Setup:
    """An app with its subscribers and services. A reload makes a new one, or changes nothing."""

    app: App
    subscribers: Sequence[Subscriber]
    services: Sequence[Service]

    @classmethod
    def of(cls, app: App, jobs: Sequence[Job], rehearsal: bool) -> "Setup":
        """Check everything that the daemon will use. A rehearsal has no notifiers or hardware."""
        _ = app.settings, app.registry.propagators
        for job in jobs:
            if job.check:
                job.check(app)
        notifiers = [
            guarded(app, notifier) if notifier.at_most_once else notifier
            for notifier in notifier_subscribers(app)
        ]
        services = hardware_services(app)
        services += app.registry.named("register_services", Service).values()
        return cls(
            app,
            plugin_subscribers(app) + ([] if rehearsal else notifiers),
            [service for service in services if not (rehearsal and service.hardware)],
        )

    @cached_property
    def shared_settings(self) -> dict[str, str]:
        """Digests of the settings that only the leader applies, which all daemons should share."""
        core = self.app.settings.core
        parts = {
            "[[sources]]": sorted(source.feed.name for source in configured_sources(self.app)),
            "daemon.days_ahead": core.daemon.days_ahead,
            "daemon.keep_days": core.daemon.keep_days,
            "daemon.keep_elements_days": core.daemon.keep_elements_days,
            "[elements]": core.elements,
            "[plan]": core.plan,
            "propagator plugins": sorted(self.app.registry.propagators),
        }
        return {name: f"{crc32(repr(part).encode()):08x}" for name, part in parts.items()}

    @property
    def skipped_plugins(self) -> dict[str, str]:
        """The error of each plugin that was skipped, by its name."""
        return {
            name: plugin.error for name, plugin in self.app.registry.plugins.items() if plugin.error
        }


@contextmanager
def rehearsal_copy(app: App) -> Iterator[App]:
    """Yield the same home on a temporary copy of the database, with no passes or events in it."""
    with TemporaryDirectory(prefix="tracker-rehearsal-") as folder:
        path = Path(folder) / "tracker.db"
        with closing(App(app.home, str(path), app.clock)) as copy:
            if app.db.path:
                copy_sqlite(app.db.path, path)
            else:
                back_up(app.db, path)
            app.close()
            with copy.db.write() as connection:
                for table in (daemons, events, passes, predictions):
                    connection.execute(table.delete())
            yield copy
