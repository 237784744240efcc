"""Who does the shares of a pass search: this process, local ones, or a Dask cluster."""

from dataclasses import dataclass

from tracker.errors import TrackerError

MAX_WORKERS = 256


@dataclass(frozen=True)
class Workers:
    """With `fall_back`, work that they fail to do is done in this process."""

    count: int = 1
    cluster: str | None = None
    fall_back: bool = False


ALONE = Workers()


class WorkersError(TrackerError):
    """The workers failed, through no fault of the search."""
