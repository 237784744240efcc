"""What the daemon tells plugins."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from tracker.sky.time import format_time


@dataclass(frozen=True)
class Event:
    """`time` is when the thing happens, not when it is delivered.

    An event may be delivered more than once, always under the same `id`. A trial event's is 0.
    """

    id: int
    kind: str
    time: datetime
    data: Mapping[str, Any]

    def as_row(self) -> dict[str, Any]:
        """The event as JSON carries it."""
        return {
            "id": self.id,
            "kind": self.kind,
            "time": format_time(self.time),
            "data": dict(self.data),
        }
