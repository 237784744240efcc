"""The parameters that share out a pass search."""

import re
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.errors import TrackerError
from tracker.extras import require_extra
from tracker.operations.requests import Request
from tracker.workers import MAX_WORKERS, Workers

_ADDRESS = re.compile(r"(\w+://)?(\[[\da-fA-F:.]+\]|[\w.-]+):(?P<port>\d{1,5})")


def _address(text: str) -> str:
    match = _ADDRESS.fullmatch(text.strip())
    if not match or not 0 < int(match["port"]) < 65536 or text.strip().startswith("http"):
        raise TrackerError(f"{text!r} is not a Dask scheduler's address, like tcp://10.0.0.5:8786")
    return match[0]


class WorkerChoice(Request):
    """Who does a search: this process, several on this machine, or a Dask cluster."""

    workers: Annotated[
        int | None, About("Search in N processes. Default: 1.", "N", 1, MAX_WORKERS, local=True)
    ] = None
    cluster: Annotated[
        str | None, About("Or on a Dask cluster.", "ADDRESS", parse=_address, local=True)
    ] = None

    def check(self, now: datetime) -> None:
        """Refuse both local workers and a cluster."""
        super().check(now)
        self.refuse_both("workers", "cluster")

    def chosen_workers(self) -> Workers:
        """Return the choice, or say how to install Dask if it needs that."""
        if self.cluster:
            require_extra("Dask", "distributed", "cluster")
        return Workers(self.workers or 1, self.cluster)
