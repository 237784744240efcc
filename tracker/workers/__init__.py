"""Who does the chunks of a pass search: this process, local ones, or a Dask cluster."""

from dataclasses import dataclass

from tracker.errors import TrackerError

MAX_WORKERS = 256


@dataclass(frozen=True)
class Workers:
    """A choice of workers. With `fall_back`, this process does what they fail to do."""

    count: int = 1
    cluster: str | None = None
    fall_back: bool = False


ALONE = Workers()


class WorkersError(TrackerError):
    """The workers failed, through no fault of the search."""
