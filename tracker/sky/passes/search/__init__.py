"""The pass search. Calls to the propagator are what costs time, so it makes few of them.

1. `screen` rules out, from a few states, the times when a satellite is near no station.
2. `pieces` fits polynomials to the rest, and checks them. All stations share these.
3. `crossings` pairs the pieces with stations. `horizon` finds their peaks and horizon crossings,
   and `skyline` cuts out what a mask hides.
4. `fragments` joins what was found, and `window` follows passes past the window's ends.

`chunks` cuts a large search into ones that are done apart.
"""

from tracker.sky.passes.search.chunks import BEYOND_WINDOW_S, Search
from tracker.sky.passes.search.window import search_chunk, search_passes

__all__ = ["BEYOND_WINDOW_S", "Search", "search_chunk", "search_passes"]
