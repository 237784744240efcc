"""Prints one object that has lists of rows among its fields."""

import click

from tracker.cli.render.output import Row, print_object, print_rows


def print_nested(row: Row, format_: str) -> None:
    """Print one object. As a table, each list of rows in it follows as a table of its own."""
    tables = {
        key: value
        for key, value in row.items()
        if format_ == "table" and value and isinstance(value, list) and isinstance(value[0], dict)
    }
    print_object({key: value for key, value in row.items() if key not in tables}, format_)
    for rows in tables.values():
        click.echo()
        print_rows(rows, format_, list(rows[0]))
