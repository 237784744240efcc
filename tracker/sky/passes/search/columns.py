"""A base for frozen dataclasses whose fields are arrays with one row on the last axis."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from tracker.astro.arrays import Bools, Ints


class Columns:
    """A table held as arrays, whose last axis counts the rows."""

    def __len__(self) -> int:
        return int(next(iter(vars(self).values())).shape[-1])

    def take(self, rows: Ints | Bools) -> Self:
        """Return only these rows, given as indices or as a mask."""
        index = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(*(column.take(index, axis=-1) for column in vars(self).values()))

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        """Join tables end to end."""
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis=-1) for column in columns))
