"""Passes as JSON or CSV. The text is that of their rows, but is made a column at a time."""

from collections.abc import Callable, Iterator
from itertools import chain, islice, repeat
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from tracker.operations.export.pass_columns import measured_columns, repeating_columns, rows_of
from tracker.operations.export.tables import csv_cell, json_value, write_json_lines
from tracker.operations.prediction.pass_rows import Link
from tracker.operations.prediction.pass_stream import PassStream
from tracker.records import header_of, plain

_Columns = list[list[str]]

_ROWS_AT_ONCE = 4096


def write_passes(stream: PassStream, format_: str, file: TextIO) -> None:
    """Write a stream of passes as "json" or "csv"."""
    if format_ == "json":
        keys = [f'"{name}": ' for name in stream.header]
        befores = ["{" + keys[0], *(f", {key}" for key in keys[1:])]
        blocks = (_lines(befores, columns, "}") for columns in _cells(stream, json_value, '"'))
        write_json_lines(chain.from_iterable(blocks), file)
    else:
        file.write(",".join(stream.header) + "\n")
        for columns in _cells(stream, csv_cell, ""):
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _lines(befores: list[str], columns: _Columns, ending: str) -> Iterator[str]:
    """Join each row's cells, with a text before each and one at the end."""
    parts = chain.from_iterable(zip(map(repeat, befores), columns, strict=True))
    return map("".join, zip(*parts, repeat(ending)))


def _cells(stream: PassStream, encode: Callable[[Any], str], quote: str) -> Iterator[_Columns]:
    """Yield the cells of some passes at a time. `quote` goes around a time."""
    header, null = stream.header, encode(None)
    repeating = {
        column.name: np.array([encode(plain(value)) for value in values], object)
        for column, values in repeating_columns(stream.search)
    }
    for block, ids in stream.blocks():
        links = stream.links(block) if stream.links else None
        for first in range(0, len(block), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            passes = block[rows]
            cells = {name: text[rows_of(name, passes)].tolist() for name, text in repeating.items()}
            for name, values in measured_columns(passes, stream.has_visible).items():
                cells[name] = _as_text(values, null, quote)
            if stream.has_ids:
                cells["id"] = [str(key or null) for key in ids[rows].tolist()]
            if links:
                some = plain(islice(links, len(passes)))
                cells |= {name: [encode(link[name]) for link in some] for name in header_of(Link)}
            yield [cells[name] for name in header]


def _as_text(values: NDArray[Any], null: str, quote: str) -> list[str]:
    is_known = ~np.isnan(values)
    known = values[is_known]
    texts: list[str]
    if values.dtype.kind == "M":
        texts = np.strings.add(np.strings.add(quote, known.astype("U23")), f"Z{quote}").tolist()
    else:
        texts = list(map(repr, known.tolist()))
    if len(known) < len(values):
        cells = np.full(len(values), null, object)
        cells[is_known] = np.array(texts, object)
        texts = cells.tolist()
    return texts
