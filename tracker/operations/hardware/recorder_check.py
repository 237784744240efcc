"""The checks of one recorder. None of its programs is run."""

import os
import socket
from collections.abc import Iterator

from tracker.app import App
from tracker.control.recording.folders import Folders
from tracker.control.recording.pipeline import find_program
from tracker.errors import TrackerError
from tracker.operations.hardware.finding import Finding, failure
from tracker.operations.selection import satellites_named
from tracker.platforms import is_posix
from tracker.reception.placeholders import placeholders_in
from tracker.settings.reception import RecorderSettings
from tracker.sources.settings import expanded

_CONNECT_S = 3.0


def check_recorder(app: App, table: RecorderSettings, is_free: bool) -> Iterator[Finding]:
    """Look for what a recorder needs. A modem is connected to only if its station `is_free`."""
    folders = Folders(app.home, app.settings.core.reception)
    for key, commands in (("command", table.command), ("after", table.after)):
        for program, *_ in commands:
            try:
                yield Finding(key, True, find_program(program, folders.in_home(table.directory)))
            except (TrackerError, OSError) as error:
                yield failure(key, error, f"Install it, or correct {key}" if is_posix() else None)
    nearest = next(
        path for path in (folders.root, *folders.root.parents) if os.access(path, os.F_OK)
    )
    if nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK):
        yield Finding("folder", True, str(folders.root))
    else:
        yield Finding("folder", False, f"{nearest} cannot be written: set reception.folder")
    with app.db.read() as connection:
        for message in satellites_named(connection, table.satellites)[1]:
            yield Finding("satellites", False, f"{' '.join(message.split())}. Correct satellites")
    if table.command:
        return
    if table.kiss_file and not (table.after or placeholders_in(table.kiss_file)):
        path = folders.in_home(table.directory) / expanded(table.kiss_file)
        advice = "" if path.is_file() else " is not a file. Start its modem, or correct kiss_file"
        yield Finding("kiss_file", not advice, f"{path}{advice}")
    elif table.kiss and not is_free:
        yield Finding("kiss", True, "not tried, as another program serves the station")
    elif address := table.kiss_address:
        try:
            socket.create_connection(address, _CONNECT_S).close()
            yield Finding("kiss", True, "connected")
        except (OSError, UnicodeError) as error:
            yield failure("kiss", error, "Start its modem, or correct kiss")
