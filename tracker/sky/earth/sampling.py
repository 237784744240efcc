"""Times at even steps."""

from datetime import datetime

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import RequestError

MAX_ROWS = 1_000_000


def sample_times_s(
    start: datetime, end: datetime, step_s: float, rows_each: int = 1, blame: str = "step"
) -> Floats:
    """Return times at even steps. Both ends are included, even if the last step is short."""
    span_s = (end - start).total_seconds()
    steps = np.ceil(span_s / step_s - 1e-9)
    if (steps + 1) * rows_each > MAX_ROWS:
        raise RequestError(
            blame, f"that is over the limit of {MAX_ROWS:,} rows: take a longer `{blame}`"
        )
    return np.append(start.timestamp() + np.arange(steps) * step_s, end.timestamp())
