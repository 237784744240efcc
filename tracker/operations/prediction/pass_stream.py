"""Any number of passes in order of AOS, a block at a time, so that memory does not grow."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Ints
from tracker.operations.prediction.external_sort import ExternalSort
from tracker.operations.prediction.pass_ids import StoredIds
from tracker.operations.prediction.search import Progress, checked_search, run_search
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.filters import PassFilter
from tracker.sky.passes.results import Passes, aos_key_s, columns_of
from tracker.sky.passes.search import Search
from tracker.sky.site.station import Station

MAX_PAIR_DAYS = 250_000_000  # Some 100 GB on the disk while they are sorted.


class Block(NamedTuple):
    """`ids` are those under which the daemon has stored the passes, or 0."""

    passes: Passes
    ids: Ints


class PassStream:
    """All the passes have been found by the time it is read, so it can say what they hold."""

    def __init__(self, search: Search, folder: Path | None) -> None:
        self.search = search
        self.has_ids = self.has_timing_errors = False
        self._none = search.no_passes()
        self._names = list(columns_of(self._none))
        columns = [(name, column.dtype) for name, column in columns_of(self._none).items()]
        self._dtype = np.dtype([*columns, ("id", int), ("key", float)])
        self._sort = ExternalSort(self._dtype, folder)

    def add(self, passes: Passes, ids: Ints) -> None:
        records = np.empty(len(passes), self._dtype)
        for name, column in (columns_of(passes) | {"id": ids, "key": aos_key_s(passes)}).items():
            records[name] = column
        self._sort.add(records)
        self.has_ids |= bool(ids.any())
        self.has_timing_errors |= not np.isnan(passes.timing_error_s).all()

    def __len__(self) -> int:
        return self._sort.count

    def __iter__(self) -> Iterator[Block]:
        for records in self._sort.blocks():
            columns: dict[str, Any] = {name: records[name] for name in self._names}
            yield Block(replace(self._none, **columns), records["id"])

    def close(self) -> None:
        self._sort.close()


@contextmanager
def list_passes(
    app: App,
    timeline: Timeline,
    stations: Sequence[Station],
    start: datetime,
    end: datetime,
    *,
    horizon_deg: float | None = None,
    keep: PassFilter | None = None,
    with_ids: bool = False,
    folder: Path | None = None,
    progress: Progress | None = None,
) -> Iterator[PassStream]:
    """`folder` is for the temporary file."""
    search = checked_search(timeline, stations, start, end, horizon_deg, MAX_PAIR_DAYS)
    stored = StoredIds.among(app, search.timeline) if with_ids else StoredIds(app)
    with closing(PassStream(search, folder)) as stream:
        with closing(run_search(app, timeline, search, keep, progress)) as chunks:
            for chunk, passes in chunks:
                stream.add(search.adopt(chunk, passes), stored.of(passes))
        yield stream
