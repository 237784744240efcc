"""Passes as a Parquet file: the fields and the rounding of the JSON, in typed columns."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tracker.astro.arrays import Floats
from tracker.operations.prediction.pass_stream import Block, PassStream
from tracker.sky.passes.results import DECIMALS, Passes, to_datetime64

Links: TypeAlias = Callable[[Passes], Iterable[Mapping[str, Any]]]

_TIME = pa.timestamp("ms", "UTC")
_LINK_SCHEMA = pa.schema(
    {
        "transmitter": pa.string(),
        "frequency_hz": pa.int64(),
        "doppler_max_hz": pa.int64(),
        "doppler_min_hz": pa.int64(),
        "path_loss_min_db": pa.float64(),
        "path_loss_max_db": pa.float64(),
    }
)
_REPEATING = ["satellite_id", "norad_id", "name", "station", "element_epoch", "propagator"]
_TIMES = ["aos", "tca", "los"]


def write_parquet(stream: PassStream, path: Path, links: Links | None) -> None:
    tables = _Tables(stream, links)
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
        for table in map(tables.of, stream):
            if written:
                written.result()
            written = encoder.submit(writer.write_table, table)
        if written:
            written.result()


class _Tables:
    def __init__(self, stream: PassStream, links: Links | None) -> None:
        self._has_ids, self._links = stream.has_ids, links
        timeline = stream.search.timeline
        orbits = timeline.orbits
        self._satellite_ids = pa.array([orbit.satellite_id for orbit in orbits], pa.int64())
        self._norad_ids = pa.array([orbit.norad_id for orbit in orbits], pa.int64())
        self._epochs = _times(np.array([orbit.epoch.timestamp() for orbit in orbits]))
        self._names = _texts(orbit.name for orbit in orbits)
        self._propagators = _texts(propagator.name for propagator in timeline.propagators)
        self._stations = _texts(station.name for station in stream.search.stations)

    def of(self, block: Block) -> Any:
        passes, leg = block.passes, pa.array(block.passes.leg)
        columns = {
            "satellite_id": self._satellite_ids.take(leg),
            "norad_id": self._norad_ids.take(leg),
            "name": self._names.take(leg),
            "station": self._stations.take(passes.station_index),
            **{name: _times(getattr(passes, f"{name}_s")) for name in _TIMES},
            **{name: _rounded(passes, name) for name in DECIMALS if name != "timing_error_s"},
            "element_epoch": self._epochs.take(leg),
            "propagator": self._propagators.take(leg),
            "timing_error_s": _rounded(passes, "timing_error_s"),
        }
        if self._has_ids:
            columns["id"] = pa.array(block.ids, mask=block.ids == 0)
        if self._links:
            rows = pa.Table.from_pylist(list(self._links(passes)), _LINK_SCHEMA)
            columns |= zip(rows.column_names, rows.columns, strict=True)
        return pa.table(columns)


def _texts(values: Iterable[str | None]) -> Any:
    return pa.array(list(values), pa.string()).dictionary_encode()


def _times(time_s: Floats) -> Any:
    time_ms = (to_datetime64(time_s).view(np.int64) + 500) // 1000
    return pa.array(time_ms, _TIME, mask=np.isnan(time_s))


def _rounded(passes: Passes, name: str) -> Any:
    values = np.round(getattr(passes, name), DECIMALS[name])
    if name.endswith("azimuth_deg"):
        values[values == 360] = 0
    return pa.array(values, from_pandas=True)  # Which makes NaN null.
