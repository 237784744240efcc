"""Passes in each format, on the terminal or in a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, fields
from itertools import chain
from pathlib import Path
from typing import Any

import click

from tracker.app import App
from tracker.cli.render.links import print_link_table
from tracker.cli.render.output import note, print_bytes, print_rows
from tracker.cli.render.passes import print_pass_table
from tracker.errors import TrackerError
from tracker.extras import require_extra
from tracker.operations.prediction.pass_ids import rows_with_ids
from tracker.operations.prediction.pass_stream import Block, PassStream
from tracker.sky.passes.results import Pass, Passes, in_order_of_aos

_FIELDS = [field.name for field in fields(Pass) if field.name != "orbit_id"]
_FILE_FORMATS = ("parquet", "csv", "json", "ics")


@dataclass(frozen=True)
class Style:
    format: str
    utc: bool = False
    link: bool = False
    frequency_hz: float | None = None
    alarm_s: float | None = None

    @property
    def has_fields(self) -> bool:
        return self.format not in ("table", "ics")

    @property
    def has_links(self) -> bool:
        return self.link or bool(self.frequency_hz)


def format_for(output: Path | None, asked: str) -> str:
    """A file's name decides, unless it says nothing."""
    ending = output.suffix.lower().removeprefix(".") if output else ""
    if ending not in _FILE_FORMATS:
        if output and asked == "table":
            raise click.UsageError(f"--output must end in one of .{', .'.join(_FILE_FORMATS)}")
        return asked
    if asked not in ("table", ending):
        raise click.UsageError(f"--format {asked} does not fit a file that ends in .{ending}")
    if ending == "parquet":
        require_extra("Parquet", "pyarrow", "parquet")
    return ending


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft that takes the path's place once it is whole, so a failure spoils no older file."""
    if path.exists() and not path.is_file():
        raise TrackerError(f"{path} is not a plain file")
    target = path.resolve()
    draft = target.with_name(f".tracker-{os.getpid()}.part")
    try:
        draft.touch()  # A place that cannot be written is refused before the work, not after.
        draft.unlink()
        yield draft
        draft.replace(target)
    except OSError as error:
        raise TrackerError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if draft.exists():
            draft.unlink()


def write_passes(app: App, stream: PassStream, style: Style, path: Path) -> None:
    if style.format == "parquet":
        from tracker.cli.render.parquet import write_parquet

        links = (lambda passes: _links(app, passes, style)) if style.has_links else None
        write_parquet(stream, path, links)
    else:
        with path.open("w", encoding="utf-8", newline="") as file, redirect_stdout(file):
            print_passes(app, stream, style)


# What only some formats need is imported there, so that the plain table comes quickly.
def print_passes(app: App, stream: PassStream, style: Style) -> None:
    if style.format == "ics":
        from tracker.operations.export.calendars import check_calendar_size, passes_calendar

        check_calendar_size(len(stream))
        passes = in_order_of_aos([stream.search.no_passes(), *(b.passes for b in stream)])
        print_bytes(passes_calendar(app, passes, style.alarm_s))
    elif style.has_fields:
        rows = chain.from_iterable(_rows(app, stream, block, style) for block in stream)
        print_rows(rows, style.format, _fields(style))
    elif not len(stream):
        note("No passes in this window. Try more --hours, or fewer filters.")
    elif style.has_links:
        pairs = (zip(b.passes, _links(app, b.passes, style), strict=True) for b in stream)
        print_link_table(chain.from_iterable(pairs), stream.search.stations, style.utc)
    else:
        print_pass_table(stream, app.clock.started, style.utc)


def _rows(app: App, stream: PassStream, block: Block, style: Style) -> Iterator[dict[str, Any]]:
    rows = rows_with_ids(block.passes, block.ids if stream.has_ids else None)
    if not style.has_links:
        return rows
    return (row | link for row, link in zip(rows, _links(app, block.passes, style), strict=True))


def _fields(style: Style) -> list[str]:
    if not style.has_links:
        return _FIELDS
    from tracker.operations.prediction.links import LINK_FIELDS

    return [*_FIELDS, *LINK_FIELDS]


def _links(app: App, passes: Passes, style: Style) -> Iterator[dict[str, Any]]:
    from tracker.operations.prediction.links import link_rows

    return link_rows(app, passes, style.frequency_hz)
