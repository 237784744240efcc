"""What `tracker watch` shows."""

import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from tracker.cli.keys import interrupted_by_signals, key_reader, suspend, suspension_deferred
from tracker.cli.render.output import note, print_table, table_lines, with_flags
from tracker.cli.render.passes import in_full, name_of
from tracker.clock import Clock
from tracker.operations.prediction.watch import LiveView, WatchRow
from tracker.text import printable, span

_WIDTH, _HEIGHT = 80, 24
_NUMBERS = ["Az", "El", "MHz", "Doppler", "Peak", "Next"]
_NOTHING = "Nothing is up, or rises within a day."
_KEY_EVERY_S = 0.1
_MOST_WARNINGS = 3
_SHORTEST_NAME = 6


def show_live_view(view: LiveView, clock: Clock, utc: bool) -> None:
    """Redraw the table every second until the user stops it, or with no terminal print it once."""
    console = Console()
    if sys.stdout.isatty() and console.is_terminal and not console.is_dumb_terminal:
        with suppress(KeyboardInterrupt):
            while _keep_showing(console, view, clock, utc):
                suspend()
    elif rows := list(view):
        print_table(*_table(rows, len(view.stations) > 1, _WIDTH), _NUMBERS)
    else:
        note(_NOTHING)


def _keep_showing(console: Console, view: LiveView, clock: Clock, utc: bool) -> bool:
    """Show the table, and give the terminal back. Return True if that is only for Ctrl-Z."""
    with (
        interrupted_by_signals(),
        suspension_deferred() as must_suspend,
        key_reader() as pressed,
        console.screen() as screen,
    ):
        while True:
            view.renew(clock.now())
            # The terminal is asked, since COLUMNS in the environment would not follow a resize.
            columns, lines = os.get_terminal_size(sys.stdout.fileno())
            console.size = columns or _WIDTH, lines or _HEIGHT
            screen.update(_page(view, clock.now(), utc, *console.size))
            # It wakes on the second, so that the clock neither skips nor repeats one.
            due_s = time.monotonic() + 1 - clock.now().timestamp() / clock.speed % 1
            while (left_s := due_s - time.monotonic()) > 0:
                time.sleep(min(left_s, _KEY_EVERY_S))
                if must_suspend() or (pressed and {"q", "Q"} & set(pressed())):
                    return must_suspend()


def _page(view: LiveView, now: datetime, utc: bool, width: int, height: int) -> Text:
    stations, warnings = view.stations, view.warnings[:_MOST_WARNINGS]
    rows, more = view.rows_at(now, max(height - 3 - len(warnings), 1))
    zones = {station.zone for station in stations}
    zone = UTC if utc or len(zones) > 1 else zones.pop()
    where = stations[0].name if len(stations) == 1 else f"{len(stations):,} stations"
    lines = [(f"{in_full(now, zone)}, over {where}", "")]
    if rows:
        table = table_lines(*_table(rows, len(stations) > 1, width), _NUMBERS)
        lines += zip(table, ["bold", *("green" if row.up else "" for row in rows)], strict=True)
    else:
        lines.append((_NOTHING, ""))
    lines += [(f"Warning: {with_flags(warning)}", "yellow") for warning in warnings]
    lines.append((f"{more:,} more. Press q to stop." if more else "Press q to stop.", "dim"))
    # A Text takes no markup, so a name cannot colour or hide anything.
    return Text("\n").join(Text(_fitted(printable(line), width), style) for line, style in lines)


def _table(
    rows: Sequence[WatchRow], has_stations: bool, width: int
) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells. The names get the room that the numbers leave."""
    numbers = [_numbers(row) for row in rows]
    room = width - sum(2 + max(map(len, column)) for column in zip(_NUMBERS, *numbers, strict=True))
    headings, names = ["Satellite"], [[printable(name_of(row)) for row in rows]]
    if has_stations:
        headings.append("Station")
        longest = max(room // 3, len("Station"))
        names.append([_fitted(printable(row.station), longest) for row in rows])
        room -= 2 + max(map(cell_len, ["Station", *names[1]]))
    names[0] = [_fitted(name, max(room, _SHORTEST_NAME)) for name in names[0]]
    cells = [[*first, *rest] for *first, rest in zip(*names, numbers, strict=True)]
    return [*headings, *_NUMBERS], cells


def _numbers(row: WatchRow) -> list[str]:
    event = "LOS" if row.up else "AOS"
    return [
        "-" if row.azimuth_deg is None else f"{round(row.azimuth_deg, 1) % 360:5.1f}°",
        "-" if row.elevation_deg is None else f"{row.elevation_deg:z5.1f}°",
        f"{row.frequency_hz / 1e6:.3f}" if row.frequency_hz else "-",
        "-" if row.doppler_hz is None else f"{round(row.doppler_hz):+}",
        f"{row.max_elevation_deg:.0f}°",
        "stays up" if row.countdown_s is None else f"{event} in {span(row.countdown_s):>7}",
    ]


def _fitted(text: str, cells: int) -> str:
    return text if cell_len(text) <= cells else set_cell_size(text, cells - 1) + "…"
