"""A logbook with a line of JSON for each finished pass, and the command that adds them up."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import click

from tracker.kit import TrackerError
from tracker.kit.daemon import Event


def note(path: Path, event: Event) -> None:
    """Add an event to the logbook. If this raises, the daemon sends the event again later."""
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(event.as_row()) + "\n")


def read(path: Path) -> list[dict[str, Any]]:
    """Return each logged pass once, though a crash may repeat an event."""
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    # A rehearsal reuses ids, so the time is part of the key.
    events = {(event["id"], event["time"]): event for event in map(json.loads, lines)}
    return [event["data"] for event in events.values()]


@click.command("logbook")
@click.pass_obj
def command(app: Any) -> None:
    """Add up each satellite's passes in the logbook."""
    if "logbook" not in app.settings.plugins:
        raise TrackerError('add a table [logbook] with path = "logbook.jsonl" to tracker.toml')
    minutes = defaultdict(list)
    for entry in read(app.settings.plugins["logbook"].path):
        minutes[entry["name"] or str(entry["norad_id"])].append((entry["duration_s"] or 0) / 60)
    click.echo(f"{'satellite':24} passes minutes")
    for name, each in sorted(minutes.items()):
        click.echo(f"{name:24} {len(each):6} {sum(each):7.0f}")
