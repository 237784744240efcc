"""When several stations see a satellite together."""

import numpy as np

from tracker.sky.passes.intervals import Intervals


def common_to(count: int, in_view: Intervals) -> Intervals:
    """Return the times in which `count` intervals of one key overlap, in order of start.

    `in_view` may be in any order. It has each station's passes, keyed by satellite.
    """
    key, time_s = np.tile(in_view.key, 2), np.concatenate([in_view.start_s, in_view.end_s])
    change = np.repeat([1, -1], len(in_view))
    order = np.lexsort((change, time_s, key))  # Passes that only touch have nothing in common.
    # No station's passes overlap, so whatever follows a full count is the end of one.
    full = np.flatnonzero(np.cumsum(change[order]) == count)
    common = Intervals(key[order[full]], time_s[order[full]], time_s[order[full + 1]])
    return common.take(np.argsort(common.start_s, kind="stable"))
