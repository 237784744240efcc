"""tracker status"""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import print_object
from tracker.cli.render.passes import span
from tracker.events import summarise_event
from tracker.operations.monitoring.status import status
from tracker.sky.earth.time import parse_time
from tracker.text import count, printable, summarise


@click.command("status")
@options.format_option()
@click.pass_obj
def command(app: App, format_: str) -> None:
    """Say whether the next pass will work.

    Exits 1 unless a daemon is alive and healthy.
    """
    found = status(app)
    if format_ != "table":
        print_object(found, format_)
    else:
        for title, text in _lines(found, app.clock.now()):
            colour = {"Problem": "red", "Warning": "yellow"}.get(title)
            click.echo(click.style(f"{title:11}", fg=colour, bold=True) + printable(text))
    if not found["healthy"]:
        raise click.exceptions.Exit(1)


def _lines(found: Mapping[str, Any], now: datetime) -> Iterator[tuple[str, str]]:
    yield "Status", "healthy" if found["healthy"] else "not healthy"
    several = len(found["daemons"]) > 1
    for row in found["daemons"]:
        where = f"process {row['pid']} on {row['host']}"
        role = summarise(row["stations"]) or "no station"
        role += "; fetching and planning" * (several and row["leading"])
        yield "Daemon", f"{where}, serving {role}; heartbeat {_relative(row['heartbeat'])}"
    for row in found["sources"]:
        last = f"last success {_relative(row['last_success'])}"
        then = f"next try {_relative(row['next_try'])}" if row["next_try"] else "watched"
        yield "Source", f"{row['name']}: {last}, {then}"
    stale = len(found["stale_elements"])
    yield "Elements", f"{count(found['tracked'], 'satellite')} tracked, {stale or 'none'} stale"
    for row in found["receivers"]:
        whose = f" of {row['daemon']}" * several
        yield "Receiver", f"{row['name']}{whose}: {'failing' if row['failed'] else 'ok'}"
    for row in found["services"]:
        details = [f"{key} {value}" for key, value in row.items() if key not in ("name", "problem")]
        state = ", ".join(["failing" if row["problem"] else "ok", *details])
        yield "Service", f"{row['name']}: {state}"
    states = {True: "synchronised", False: "not synchronised", None: "unknown"}
    yield "Clock", states[found["clock_synchronised"]]
    if one := found["next_pass"]:
        when = f", at {one['aos'][:19]}Z, {_relative(one['aos'], now)}" if one["aos"] else ""
        yield "Next pass", summarise_event(one) + when
    else:
        yield "Next pass", "none is stored"
    yield from (("Warning", text) for text in found["warnings"])
    yield from (("Problem", text) for text in found["problems"])


def _relative(time: str | None, now: datetime | None = None) -> str:
    if time is None:
        return "never"
    ahead_s = (parse_time(time) - (now or datetime.now(UTC))).total_seconds()
    if abs(ahead_s) < 1:
        return "now"
    return f"in {span(ahead_s)}" if ahead_s > 0 else f"{span(-ahead_s)} ago"
