"""Prints rows as a table, JSON or CSV. They stream, so a million take no more memory than ten."""

import csv
import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import click
from rich.cells import cell_len

from tracker.text import printable

Row = Mapping[str, Any]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_ROWS_MEASURED = 5000


def note(message: str) -> None:
    """A word to the user that is not data."""
    click.echo(printable(message, keep="\n"), err=True)


class StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(f"{record.levelname.capitalize()}: {record.getMessage()}")


def print_rows(
    rows: Iterable[Row], format_: str, fields: Sequence[str], table: Sequence[str] = ()
) -> None:
    """`fields` heads a CSV file that has no rows. `table` picks the columns of a table."""
    if format_ == "json":
        print_json_array(rows)
    elif format_ == "csv":
        _print_csv(rows, fields)
    else:
        shown = table or fields
        print_table(shown, ([row[key] for key in shown] for row in rows))


def print_object(row: Row, format_: str) -> None:
    if format_ == "json":
        click.echo(json.dumps(row, indent=2, allow_nan=False))
    elif format_ == "csv":
        _print_csv([row], list(row))
    else:
        width = max(map(len, row))
        for key, value in row.items():
            click.echo(f"{key:{width}}  {_cell(value)}")


def print_bytes(content: bytes) -> None:
    """Untouched by the locale and by the system's line ends."""
    click.echo(content, nl=False)


def print_json_array(rows: Iterable[Row]) -> None:
    opening, encode = "[", json.JSONEncoder(allow_nan=False).encode
    for row in rows:
        sys.stdout.write(f"{opening}\n  {encode(row)}")
        opening = ","
    sys.stdout.write("[]\n" if opening == "[" else "\n]\n")


def _print_csv(rows: Iterable[Row], fields: Sequence[str]) -> None:
    rows = iter(rows)
    first = next(rows, None)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(first or fields)
    if first:
        writer.writerows(map(_csv_cell, row.values()) for row in chain([first], rows))


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        # A leading quote keeps a spreadsheet from running the text as a formula.
        return "'" * value.lstrip(" ").startswith(_FORMULA_STARTS) + printable(value, keep="\n")
    return json.dumps(value) if isinstance(value, bool | list | tuple | dict) else value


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
    """Numbers, and the columns named in `right`, align right. No cell is ever cut or wrapped."""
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

    click.secho(line(headings), bold=True)
    for row in chain(first, rows):
        sys.stdout.write(line(show(value) for show, value in zip(formats, row, strict=True)) + "\n")
    sys.stdout.flush()


def _column_format(column: Sequence[Any]) -> Callable[[Any], str]:
    """The floats of a column get the same number of decimals, so that their points line up."""
    texts = [f"{value:.12g}" for value in column if isinstance(value, float)]
    if not texts or any("e" in text for text in texts):
        return _cell
    decimals = max(len(text.partition(".")[2]) for text in texts)
    return lambda value: f"{value:.{decimals}f}" if isinstance(value, float) else _cell(value)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the fraction done. Only a terminal shows the bar."""
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
