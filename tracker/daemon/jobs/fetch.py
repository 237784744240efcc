"""Runs the sources. They keep their own rules, so asking often costs their providers nothing."""

from tracker.app import App
from tracker.daemon.jobs import Job
from tracker.operations.elements.fetch import fetch_due
from tracker.operations.elements.sources import configured_sources


def fetch(app: App) -> None:
    """Run the sources that are due."""
    if app.settings.core.sources:
        fetch_due(app)


JOBS = [Job("fetching", fetch, every_s=5, outside=True, check=configured_sources)]
