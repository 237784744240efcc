"""The command `tracker frames`."""

import sys
from collections.abc import Iterable
from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.contacts import label
from tracker.cli.render.output import note, print_records, print_rows
from tracker.operations.frames import frames
from tracker.reception.kiss import as_kiss
from tracker.records import Row, to_row
from tracker.store.frames import FrameRow

_ROWS_IN_A_TABLE = 50
_BYTES_SHOWN = 24
_AX25_HEADER_BYTES = 16
_COLUMNS = ("time", "satellite", "station", "contact", "source", "az", "el", "bytes", "text")
_AS_TEXT = bytes(code if 0x20 <= code < 0x7F else ord(".") for code in range(256))


@click.command("frames")
@options_of(frames, "sat")
@format_option("kiss")
def command(format_: str, **given: Any) -> None:
    """List received frames, by default those of the last 24 hours.

    A table has the latest 50, unless --limit says otherwise. The other formats have them all.
    """
    if format_ == "kiss":
        _print_kiss(run(frames, given))
    elif format_ != "table":
        print_records(FrameRow, run(frames, given), format_)
    elif given["limit"]:
        print_rows(map(_line, run(frames, given)), format_, _COLUMNS)
    elif latest := list(run(frames, given | {"limit": _ROWS_IN_A_TABLE + 1})):
        print_rows(map(_line, latest[-_ROWS_IN_A_TABLE:]), format_, _COLUMNS)
        if len(latest) > _ROWS_IN_A_TABLE:
            note(f"These are the latest {_ROWS_IN_A_TABLE}. For more, give --limit.")
    elif given["contact"] or given["start"]:
        note("No frames match.")
    else:
        note("No frames match. To look further back, give a start like --start -30d.")


def _print_kiss(found: Iterable[FrameRow]) -> None:
    if sys.stdout.isatty():
        raise click.UsageError("KISS is binary: send it to a file or a pipe, as in > frames.kiss")
    for frame in found:
        sys.stdout.buffer.write(as_kiss(bytes.fromhex(frame.hex), frame.time.timestamp()))
    sys.stdout.buffer.flush()


def _line(frame: FrameRow) -> Row:
    row, data = to_row(frame), bytes.fromhex(frame.hex)
    content = data[_AX25_HEADER_BYTES:] if frame.source else data
    return row | {
        "satellite": label(frame),
        "contact": frame.contact_id,
        "az": row["azimuth_deg"],
        "el": row["elevation_deg"],
        "bytes": len(data),
        "text": content[:_BYTES_SHOWN].translate(_AS_TEXT).decode(),
    }
