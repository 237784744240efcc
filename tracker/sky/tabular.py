"""Results as a table of pandas, of Arrow, or in a notebook."""

from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracker.extras import require_extra
from tracker.text import count, printable

_ROWS_AT_EACH_END = 10


class Tabular:
    """A base for results that are columns. Times are UTC, and what is unknown becomes null."""

    def __len__(self) -> int:
        raise NotImplementedError

    def __getitem__(self, rows: Any) -> Any:
        raise NotImplementedError

    def _arrays(self) -> dict[str, NDArray[Any]]:
        """Return the columns. Text is held as objects, and a whole number is an id, or 0."""
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """Return a pandas `DataFrame`, whose times have the zone UTC. It needs the pandas extra."""
        require_extra("to_pandas", "pandas", "pandas")
        import pandas as pd

        def convert(column: NDArray[Any]) -> Any:
            if column.dtype.kind == "M":
                return pd.Series(column).dt.tz_localize("UTC")
            if column.dtype.kind == "i":
                return pd.arrays.IntegerArray(column.astype(np.int64), column == 0)
            return pd.array(column, "string") if column.dtype.kind == "O" else column

        return pd.DataFrame({name: convert(column) for name, column in self._arrays().items()})

    def to_arrow(self) -> Any:
        """Return an Arrow `Table`, whose times have the zone UTC. It needs the parquet extra."""
        require_extra("to_arrow", "pyarrow", "parquet")
        import pyarrow as pa

        types = {"M": pa.timestamp("us", "UTC"), "O": pa.string()}

        def convert(column: NDArray[Any]) -> Any:
            if column.dtype.kind == "i":
                return pa.array(column, pa.int64(), mask=column == 0)
            return pa.array(column, types.get(column.dtype.kind), from_pandas=True)

        return pa.table({name: convert(column) for name, column in self._arrays().items()})

    def _repr_html_(self) -> str:
        """Show the first and the last rows as a table, which is what a notebook asks for."""
        rows = np.arange(len(self))
        is_cut = len(rows) > 2 * _ROWS_AT_EACH_END
        if is_cut:
            rows = np.append(rows[:_ROWS_AT_EACH_END], rows[-_ROWS_AT_EACH_END:])
        columns = self[rows]._arrays()
        lines = [list(cells) for cells in zip(*map(_as_text, columns.values()), strict=True)]
        if is_cut:
            lines.insert(_ROWS_AT_EACH_END, ["…"] * len(columns))
        head = "".join(f"<th>{name}</th>" for name in columns)
        body = "".join(
            f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>" for cells in lines
        )
        # The classes keep MathJax from typesetting a name that has dollar signs in it.
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{head}</tr></thead>'
            f"<tbody>{body}</tbody></table><p>{count(len(self), 'row')}. Times are UTC.</p>"
        )


def _as_text(column: NDArray[Any]) -> list[str]:
    if column.dtype.kind == "M":
        times = (column + np.timedelta64(500, "ms")).astype("datetime64[s]").tolist()
        return [str(time or "") for time in times]
    if column.dtype.kind == "f":
        return ["" if np.isnan(value) else f"{value:.3f}" for value in column.tolist()]
    return [printable(str(value or "")) for value in column.tolist()]
