"""Writes rows as JSON or CSV. They stream, so a million take no more memory than ten."""

import csv
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

from tracker.text import printable

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_NEEDS_QUOTES = re.compile('[,"\n]')

json_value = json.JSONEncoder(allow_nan=False).encode


def write_json_array(rows: Iterable[Mapping[str, Any]], file: TextIO) -> None:
    """Write a JSON array with a row on each line."""
    write_json_lines(map(json_value, rows), file)


def write_json_lines(lines: Iterable[str], file: TextIO) -> None:
    """Do as `write_json_array` with rows that are already JSON."""
    opening = "["
    for line in lines:
        file.write(f"{opening}\n  {line}")
        opening = ","
    file.write("[]\n" if opening == "[" else "\n]\n")


def write_csv(rows: Iterable[Mapping[str, Any]], header: Sequence[str], file: TextIO) -> None:
    """Write these columns of each row. Lists and objects go into their cells as JSON."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_cell(row[name]) for name in header] for row in rows)


def csv_cell(value: object) -> str:
    """Return the text that `write_csv` gives a value among others."""
    text = "" if value is None else str(_cell(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cell(value: object) -> object:
    if isinstance(value, str):
        text = printable(value, keep="\n")
        # A leading quote keeps a spreadsheet from running the text as a formula.
        return f"'{text}" if value.lstrip(" ").startswith(_FORMULA_STARTS) else text
    return json.dumps(value) if isinstance(value, bool | list | tuple | dict) else value
