"""Any number of passes in order of AOS, a block at a time, so that memory does not grow."""

import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tracker.astro.arrays import Ints
from tracker.operations.prediction.external_sort import ExternalSort
from tracker.operations.prediction.pass_rows import Link, PassRow, StoredId, visible_parts_of
from tracker.records import header_of
from tracker.sky.passes.results import Passes, aos_key_s, arrays_of
from tracker.sky.passes.search import Search

MAX_STREAMED_PAIR_DAYS = 250_000_000  # They take some 100 GB of disk while they are sorted.


class Block(NamedTuple):
    """Some passes, each with the id under which the daemon has stored it, or 0."""

    passes: Passes
    ids: Ints


class PassStream(Iterable[PassRow]):
    """The passes of a finished search. They wait in a temporary file, in `folder` if given.

    `links`, if it is set, gives the link of each pass of a block. With `has_visible`, each row has
    the part of its pass that can be seen.
    """

    def __init__(self, search: Search, has_ids: bool, folder: Path | None) -> None:
        self.search, self.has_ids = search, has_ids
        self.has_timing_errors = self.has_visible = False
        self.links: Callable[[Passes], Iterator[Link]] | None = None
        self._none = search.no_passes()
        self._names = list(arrays_of(self._none))
        columns = [(name, column.dtype) for name, column in arrays_of(self._none).items()]
        self._dtype = np.dtype([*columns, ("id", int), ("key", float)])
        self._sort = ExternalSort(self._dtype, folder)
        weakref.finalize(self, self._sort.close)

    def add(self, passes: Passes, ids: Ints) -> None:
        """Take in more passes, with their stored ids."""
        records = np.empty(len(passes), self._dtype)
        columns = arrays_of(passes) | {"id": ids, "key": aos_key_s(passes.aos_s)}
        for name, column in columns.items():
            records[name] = column
        self._sort.add(records)
        self.has_timing_errors |= not np.isnan(passes.timing_error_s).all()

    @property
    def header(self) -> list[str]:
        """The columns of its rows, which do not depend on whether there are any."""
        optional = {"stored": self.has_ids, "link": self.links, "visible": self.has_visible}
        return header_of(PassRow, [name for name, is_there in optional.items() if is_there])

    def blocks(self) -> Iterator[Block]:
        """Yield the passes as arrays, some 200,000 at a time."""
        for records in self._sort.blocks():
            columns: dict[str, Any] = {name: records[name] for name in self._names}
            yield Block(replace(self._none, **columns), records["id"])

    def __len__(self) -> int:
        return self._sort.count

    def __iter__(self) -> Iterator[PassRow]:
        for passes, ids in self.blocks():
            stored = (StoredId(key or None) if self.has_ids else None for key in ids.tolist())
            links = self.links(passes) if self.links else repeat(None)
            visible = visible_parts_of(passes) if self.has_visible else repeat(None)
            yield from map(PassRow, passes, stored, links, visible)
