"""Sorts more records than memory should hold, by way of a temporary file."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.sky.passes.results import stable_order

BLOCK_ROWS = 200_000
_STRIDE = 64
_IN_MEMORY_BYTES = 16_000_000


class _Run(NamedTuple):
    """Records that are sorted among themselves, with the key of one in every stride."""

    first: int
    length: int
    marks: Floats


class ExternalSort:
    """Sorts records by their field `key`. Of equal ones, the first added comes out first."""

    def __init__(self, dtype: np.dtype[Any], folder: Path | None = None) -> None:
        self.count = 0
        self._dtype, self._folder = dtype, folder
        # Where the system allows, it has no name, and so not even a crash leaves it behind.
        where = str(folder) if folder else None
        self._file = SpooledTemporaryFile(_IN_MEMORY_BYTES, dir=where)  # noqa: SIM115
        self._runs: list[_Run] = []

    def add(self, records: NDArray[Any]) -> None:
        """Take in some records, in any order."""
        if (np.diff(records["key"]) < 0).any():
            records = records.take(stable_order(records["key"]))
        try:
            self._file.write(records.view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            where = self._folder or f"{gettempdir()} (TMPDIR names another)"
            raise TrackerError(f"cannot sort the rows in {where}: {error.strerror}") from None
        self._runs.append(_Run(self.count, len(records), records["key"][::_STRIDE].copy()))
        self.count += len(records)

    def blocks(self) -> Iterator[NDArray[Any]]:
        """Yield all the records in order, about `BLOCK_ROWS` at a time. No key is split."""
        marks = np.sort(np.concatenate([[], *(run.marks for run in self._runs)]))
        step = max(1, BLOCK_ROWS // _STRIDE)
        for low, high in pairwise([-np.inf, *np.unique(marks[step::step]), np.inf]):
            parts = [self._between(run, low, high) for run in self._runs]
            # As plain bytes they are copied several times as fast.
            block = np.frombuffer(b"".join(parts), self._dtype)
            if len(block):
                yield block.take(stable_order(block["key"]))

    def close(self) -> None:
        """Delete the temporary file."""
        self._file.close()

    def _between(self, run: _Run, low: float, high: float) -> memoryview:
        before, after = np.searchsorted(run.marks, (low, high)).tolist()
        start, stop = max(before - 1, 0) * _STRIDE, min(after * _STRIDE, run.length)
        size = self._dtype.itemsize
        self._file.seek((run.first + start) * size)
        content = self._file.read((stop - start) * size)
        start, stop = np.searchsorted(np.frombuffer(content, self._dtype)["key"], (low, high))
        return memoryview(content)[start * size : stop * size]
