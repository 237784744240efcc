"""Calls the sgp4 package for many records, each at times of its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sgp4.api import Satrec

from tracker.kit import Floats, Ints, States, runs

DAY_S = 86400.0


def julian_date(time_s: Floats) -> tuple[Floats, Floats]:
    """Split POSIX seconds into the whole and fractional Julian date that sgp4 takes."""
    days = np.floor(time_s / DAY_S)
    return days + 2440587.5, (time_s - days * DAY_S) / DAY_S


def _fill_by_public_call(record: Any, whole: Any, fraction: Any, *outputs: Any) -> None:
    results = record.sgp4_array(np.asarray(whole), np.asarray(fraction))
    for output, result in zip(outputs, results, strict=True):
        np.asarray(output)[:] = result


# The C extension's `sgp4_array` calls this private method. Skipping its allocations saves a tenth
# of a search. The package's Python version has only the public call.
_fill = getattr(Satrec, "_sgp4", _fill_by_public_call)


def propagate(records: Sequence[Any], index: Ints, time_s: Floats) -> States:
    """Return the state of `records[index[k]]` at `time_s[k]`, valid if SGP4 reports no error."""
    error = np.empty(len(time_s), np.uint8)
    r_teme_km, v_teme_km_s = np.empty((2, len(time_s), 3))
    # A memoryview is quicker to slice than an array.
    whole, fraction, e, r, v = (
        a.data for a in (*julian_date(time_s), error, r_teme_km, v_teme_km_s)
    )
    for orbit, start, stop in runs(index):
        rows = slice(start, stop)
        _fill(records[orbit], whole[rows], fraction[rows], e[rows], r[rows], v[rows])
    return States(r_teme_km, v_teme_km_s, error == 0)
