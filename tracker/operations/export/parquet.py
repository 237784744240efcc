"""Passes as a Parquet file: the fields and the rounding of the JSON, in typed columns."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from tracker.operations.export.pass_columns import (
    measured_columns,
    repeating_columns,
    rows_of,
    to_milliseconds,
)
from tracker.operations.prediction.pass_rows import Link
from tracker.operations.prediction.pass_stream import Block, PassStream
from tracker.records import columns_of, plain
from tracker.sky.passes.results import TIME_FIELDS

_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64()}
_LINK_SCHEMA = pa.schema({column.name: _TYPES[column.kind] for column in columns_of(Link)})
_TIMES = list(TIME_FIELDS)


def write_parquet(stream: PassStream, path: Path) -> None:
    """Write a stream of passes to a new file, a block at a time."""
    tables = _Tables(stream)
    schema = tables.of(Block(stream.search.no_passes(), np.empty(0, int))).schema
    writer = pq.ParquetWriter(
        path,
        schema,
        use_dictionary=list(tables.repeating),
        column_encoding=dict.fromkeys(_TIMES, "DELTA_BINARY_PACKED"),
        write_statistics=_TIMES,  # With the order of AOS, they let a reader skip to a time.
        store_schema=False,  # So that text is read as text, not as categories.
    )
    # Encoding frees the GIL, so it goes on while the next block is sorted.
    with writer, ThreadPoolExecutor(1) as encoder:
        written = None
        for table in map(tables.of, stream.blocks()):
            if written:
                written.result()
            written = encoder.submit(writer.write_table, table)
        if written:
            written.result()


class _Tables:
    """Makes a table of each block. What repeats from pass to pass is converted only once."""

    def __init__(self, stream: PassStream) -> None:
        self._stream = stream
        self.repeating = {
            column.name: _array(column.kind, values)
            for column, values in repeating_columns(stream.search)
        }

    def of(self, block: Block) -> Any:
        stream, passes = self._stream, block.passes
        arrays = {name: each.take(rows_of(name, passes)) for name, each in self.repeating.items()}
        for name, values in measured_columns(passes, stream.has_visible).items():
            arrays[name] = _measured(values)
        if stream.has_ids:
            arrays["id"] = pa.array(block.ids, mask=block.ids == 0)
        if stream.links:
            links = pa.Table.from_pylist(plain(stream.links(passes)), _LINK_SCHEMA)
            arrays |= zip(links.column_names, links.columns, strict=True)
        return pa.table({name: arrays[name] for name in stream.header})


def _array(kind: type, values: list[Any]) -> Any:
    if kind is datetime:
        return _measured(to_milliseconds(np.array([time.timestamp() for time in values])))
    array = pa.array(values, _TYPES[kind])
    return array.dictionary_encode() if kind is str else array


def _measured(values: NDArray[Any]) -> Any:
    kind = pa.timestamp("ms", "UTC") if values.dtype.kind == "M" else pa.float64()
    return pa.array(values, kind, mask=np.isnan(values))
