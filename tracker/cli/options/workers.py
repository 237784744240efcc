"""The options that share out a pass search."""

import re

import click

from tracker.cli.options import common as options
from tracker.errors import TrackerError
from tracker.extras import require_extra
from tracker.workers import MAX_WORKERS, Workers

_ADDRESS = re.compile(r"(\w+://)?(\[[\da-fA-F:.]+\]|[\w.-]+):(?P<port>\d{1,5})")


def _address(text: str) -> str:
    match = _ADDRESS.fullmatch(text.strip())
    if not match or not 0 < int(match["port"]) < 65536 or text.strip().startswith("http"):
        raise TrackerError(f"{text!r} is not a Dask scheduler's address, like tcp://10.0.0.5:8786")
    return match[0]


worker_options = options.stack(
    click.option(
        "--workers",
        type=options.Integer(1, MAX_WORKERS),
        metavar="N",
        help="Search in N processes. Default: 1.",
    ),
    click.option(
        "--cluster", type=options.Parsed("address", _address), help="Or on a Dask cluster."
    ),
)


def chosen_workers(count: int | None, cluster: str | None) -> Workers:
    if count and cluster:
        raise click.UsageError("give --workers or --cluster, not both")
    if cluster:
        require_extra("Dask", "distributed", "cluster")
    return Workers(count or 1, cluster)
