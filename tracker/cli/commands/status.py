"""The command `tracker status`."""

from collections.abc import Iterator
from datetime import UTC, datetime

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import current_app, run
from tracker.cli.render.output import print_record, with_flags
from tracker.events import summarise_event
from tracker.operations.monitoring.status import Status, status
from tracker.records import to_row
from tracker.text import count, local, printable, span, summarise

_UNITS = {"deg": "°", "hz": " Hz"}


@click.command("status")
@format_option()
def command(format_: str) -> None:
    """Say whether the next pass will work.

    Exits 1 unless a daemon is alive and healthy.
    """
    found = run(status, {})
    if format_ != "table":
        print_record(found, format_)
    else:
        for title, text in _lines(found, current_app().clock.now()):
            colour = {"Problem": "red", "Warning": "yellow"}.get(title)
            click.echo(click.style(f"{title:11}", fg=colour, bold=True) + printable(text))
    if not found.healthy:
        raise click.exceptions.Exit(1)


def _lines(found: Status, now: datetime) -> Iterator[tuple[str, str]]:
    yield "Status", "healthy" if found.healthy else "not healthy"
    several = len(found.daemons) > 1
    for daemon in found.daemons:
        role = summarise(daemon.stations) or "no station"
        if several and daemon.leading:
            role += "; fetching and planning"
        where = f"process {daemon.pid} on {daemon.host}"
        yield "Daemon", f"{where}, serving {role}; heartbeat {_relative(daemon.heartbeat)}"
    for source in found.sources:
        progress = source.progress
        if progress.next_try:
            then = f"next try {_relative(progress.next_try)}"
        else:
            then = "failing" if progress.error else "watched"
        yield "Source", f"{source.name}: last success {_relative(progress.last_success)}, {then}"
    stale = len(found.stale_elements)
    yield "Elements", f"{count(found.tracked, 'satellite')} tracked, {stale or 'none'} stale"
    for subscriber in found.receivers:
        report, whose = subscriber.report, f" of {subscriber.daemon}" if several else ""
        yield "Receiver", f"{report.name}{whose}: {'failing' if report.failed else 'ok'}"
    for row in found.services:
        details = [_detail(key, row[key]) for key in row if key not in ("name", "problem")]
        state = ", ".join(["failing" if row["problem"] else "ok", *details])
        yield "Service", f"{row['name']}: {state}"
    states = {True: "synchronised", False: "not synchronised", None: "unknown"}
    yield "Clock", states[found.clock_synchronised]
    if found.next_pass:
        aos = found.next_pass.details.aos
        when = f", at {local(aos, UTC):%Y-%m-%dT%H:%M:%S}Z, {_relative(aos, now)}" if aos else ""
        yield "Next pass", summarise_event(to_row(found.next_pass)) + when
    else:
        yield "Next pass", "none is stored"
    yield from (("Warning", with_flags(text)) for text in found.warnings)
    yield from (("Problem", text) for text in found.problems)


def _detail(key: str, value: object) -> str:
    """Put a key's unit after its value, as in `azimuth 12.5°`."""
    name, _, unit = key.rpartition("_")
    return f"{name} {value}{_UNITS[unit]}" if name and unit in _UNITS else f"{key} {value}"


def _relative(time: datetime | None, now: datetime | None = None) -> str:
    if time is None:
        return "never"
    ahead_s = (time - (now or datetime.now(UTC))).total_seconds()
    if abs(ahead_s) < 1:
        return "now"
    return f"in {span(ahead_s)}" if ahead_s > 0 else f"{span(-ahead_s)} ago"
