"""Passes as a Parquet file: the fields and the rounding of the JSON, in typed columns."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tracker.astro.arrays import Floats
from tracker.operations.prediction.pass_rows import Link, VisiblePart
from tracker.operations.prediction.pass_stream import Block, PassStream
from tracker.records import Rounded, columns_of, header_of, plain
from tracker.sky.passes.light import visible_parts
from tracker.sky.passes.results import OF_LEG, TIME_FIELDS, Pass, to_datetime64

_TIME = pa.timestamp("ms", "UTC")
_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64()}
_LINK_SCHEMA = pa.schema({column.name: _TYPES[column.kind] for column in columns_of(Link)})
_REPEATING = [name for name in header_of(Pass) if name in OF_LEG or name == "station"]
_TIMES = list(TIME_FIELDS)


def write_parquet(stream: PassStream, path: Path) -> None:
    """Write a stream of passes to a new file, a block at a time."""
    tables = _Tables(stream)
    schema = tables.of(Block(stream.search.no_passes(), np.empty(0, int))).schema
    writer = pq.ParquetWriter(
        path,
        schema,
        use_dictionary=_REPEATING,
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
        timeline = stream.search.timeline
        self._stations = _array(str, [station.name for station in stream.search.stations])
        self._by_leg = {
            column.name: _array(
                column.kind, [OF_LEG[column.name](timeline, k) for k in range(len(timeline))]
            )
            for column in columns_of(Pass)
            if column.name in OF_LEG
        }

    def of(self, block: Block) -> Any:
        passes, leg, arrays = block.passes, pa.array(block.passes.leg), {}
        for column in columns_of(Pass):
            if column.name in self._by_leg:
                arrays[column.name] = self._by_leg[column.name].take(leg)
            elif column.name == "station":
                arrays[column.name] = self._stations.take(passes.station_index)
            elif column.kind is datetime:
                arrays[column.name] = _times(getattr(passes, f"{column.name}_s"))
            else:
                arrays[column.name] = _numbers(getattr(passes, column.name), column.write)
        if self._stream.has_ids:
            arrays["id"] = pa.array(block.ids, mask=block.ids == 0)
        if self._stream.links:
            links = pa.Table.from_pylist(plain(self._stream.links(passes)), _LINK_SCHEMA)
            arrays |= zip(links.column_names, links.columns, strict=True)
        if self._stream.has_visible:
            parts = zip(columns_of(VisiblePart), visible_parts(passes), strict=True)
            for column, values in parts:
                is_time = column.kind is datetime
                arrays[column.name] = _times(values) if is_time else _numbers(values, column.write)
        return pa.table(arrays)


def _array(kind: type, values: list[Any]) -> Any:
    if kind is datetime:
        return _times(np.array([time.timestamp() for time in values]))
    array = pa.array(values, _TYPES[kind])
    return array.dictionary_encode() if kind is str else array


def _times(time_s: Floats) -> Any:
    time_ms = (to_datetime64(time_s).view(np.int64) + 500) // 1000
    return pa.array(time_ms, _TIME, mask=np.isnan(time_s))


def _numbers(values: Floats, rounding: object) -> Any:
    if isinstance(rounding, Rounded):
        values = np.round(values, rounding.decimals)
        if rounding.is_azimuth:
            values[values == 360] = 0
    return pa.array(values, from_pandas=True)  # That turns NaN into null.
