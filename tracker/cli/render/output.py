"""Prints rows as a table, JSON or CSV. They stream, so a million take no more memory than ten."""

import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import click
from rich.cells import cell_len

from tracker.feedback import watching_progress
from tracker.operations.export.tables import write_csv, write_json_array
from tracker.records import header_of, to_ordered_row, to_row
from tracker.text import printable

Row = Mapping[str, Any]

_ROWS_MEASURED = 5000
# Warnings name these parameters of commands other than the one that is running.
_OF_OTHER_COMMANDS = {"max_duration_s": "tracker sat set --max-duration", "retry": "--retry"}


def note(message: str) -> None:
    """Tell the user something that is not data, on standard error."""
    click.echo(printable(message, keep="\n"), err=True)


def with_flags(message: str) -> str:
    """Spell each parameter that a message names in backticks as the running command does."""
    ctx = click.get_current_context(silent=True)
    for param in ctx.command.params if ctx else ():
        is_option = isinstance(param, click.Option)
        spelling = param.opts[0] if is_option else param.human_readable_name.strip("[].")
        message = message.replace(f"`{(param.name or '').rstrip('_')}`", spelling)
    for name, spelling in _OF_OTHER_COMMANDS.items():
        message = message.replace(f"`{name}`", spelling)
    return message


class StderrHandler(logging.Handler):
    """Prints warnings as they arise."""

    def emit(self, record: logging.LogRecord) -> None:
        """Print one warning, with parameters spelt as flags."""
        note(f"{record.levelname.capitalize()}: {with_flags(record.getMessage())}")


def print_records(
    kind: type[Any], records: Iterable[Any], format_: str, table: Sequence[str] = ()
) -> None:
    """Print records of one kind. `table` picks the columns of a table, which by default has all."""
    print_rows(map(to_row, records), format_, header_of(kind), table)


def print_record(record: Any, format_: str) -> None:
    """Print one record. As a table, it has a line for each field."""
    print_object(to_ordered_row(record), format_)


def print_rows(
    rows: Iterable[Row], format_: str, header: Sequence[str], table: Sequence[str] = ()
) -> None:
    """Print rows that have the columns of `header`. `table` picks those of a table."""
    if format_ == "json":
        write_json_array(rows, sys.stdout)
    elif format_ == "csv":
        write_csv(rows, header, sys.stdout)
    else:
        shown = table or header
        print_table(shown, ([row[key] for key in shown] for row in rows))


def print_object(row: Row, format_: str) -> None:
    """Print one row. As a table, it has a line for each field."""
    if format_ == "json":
        click.echo(json.dumps(row, indent=2, allow_nan=False))
    elif format_ == "csv":
        write_csv([row], list(row), sys.stdout)
    else:
        width = max(map(len, row))
        for key, value in row.items():
            click.echo(f"{key:{width}}  {_cell(value)}")


def print_bytes(content: bytes) -> None:
    """Print bytes untouched by the locale and by the system's line ends."""
    click.echo(content, nl=False)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(_cell, value)) or "-"
    return (
        "-"
        if value is None
        else printable(f"{value:.12g}" if isinstance(value, float) else str(value))
    )


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], right: Iterable[str] = ()
) -> None:
    """Print a table, and cut or wrap no cell. Numbers and the columns in `right` align right."""
    lines = table_lines(headings, rows, right)
    click.secho(next(lines), bold=True)
    for line in lines:
        sys.stdout.write(line + "\n")
    sys.stdout.flush()


def table_lines(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], right: Iterable[str] = ()
) -> Iterator[str]:
    """Yield the lines that `print_table` prints, of which the first has the headings."""
    rows = iter(rows)
    first = list(islice(rows, _ROWS_MEASURED))
    columns = [[row[k] for row in first] for k in range(len(headings))]
    formats = [_column_format(column) for column in columns]
    widths = [
        max(map(cell_len, [heading, *map(show, column)]))
        for heading, show, column in zip(headings, formats, columns, strict=True)
    ]
    to_right = [
        heading in right or any(type(value) in (int, float) for value in column)
        for heading, column in zip(headings, columns, strict=True)
    ]

    def line(cells: Iterable[str]) -> str:
        padded = (
            " " * (width - cell_len(cell)) + cell
            if is_right
            else cell + " " * (width - cell_len(cell))
            for cell, width, is_right in zip(cells, widths, to_right, strict=True)
        )
        return "  ".join(padded).rstrip()

    yield line(headings)
    for row in chain(first, rows):
        yield line(show(value) for show, value in zip(formats, row, strict=True))


def _column_format(column: Sequence[Any]) -> Callable[[Any], str]:
    """Choose a format that gives a column's floats the same decimals, so that they line up."""
    texts = [f"{value:.12g}" for value in column if isinstance(value, float)]
    if not texts or any("e" in text for text in texts):
        return _cell
    decimals = max(len(text.partition(".")[2]) for text in texts)
    return lambda value: f"{value:.{decimals}f}" if isinstance(value, float) else _cell(value)


@contextmanager
def progress_bar(description: str) -> Iterator[None]:
    """Show the progress that the work inside reports, if there is a terminal to show it on."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=1.0)
        with watching_progress(lambda fraction: bar.update(task, completed=fraction)):
            yield
