"""The commands as methods, for a plugin that is another front end.

This is all that stands between the promised interface and the operations, which may change.
"""

from tracker.operations.front_end.catalogue import Catalogue
from tracker.operations.front_end.schedule import Schedule
from tracker.operations.front_end.sky import Sky
from tracker.operations.front_end.watch import Watch


class Operations(Catalogue, Sky, Schedule, Watch):
    """Each method takes its command's options as plain values, and returns its JSON.

    Any thread may call it. Unpickled in another process, it opens the same home, with the same
    clock and settings.
    """
