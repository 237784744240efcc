"""The workers of a Dask cluster. Its scheduler repeats the task of one that dies."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

import distributed

from tracker.errors import TrackerError
from tracker.workers import WorkersError

CONNECT_S = 10.0
WITHOUT_WORKERS_S = 60.0  # Time for a cluster that scales on demand, or restarts a worker.
_POLL_S = 1.0


class ClusterPool:
    """A `Pool` of the workers of a Dask scheduler."""

    def __init__(self, address: str) -> None:
        self._address = address
        # What it logs is tracebacks of failures that are also raised, or that it recovers from.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise WorkersError(f"no Dask scheduler answers at {address}: {error}") from None
        self.size = 1
        self._count_threads()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Send a call to the cluster, and return its future."""
        with self._explained():
            return self._client.submit(function, *arguments, pure=False)

    def result(self, future: Any) -> Any:
        """Wait for a future's result, and fail if the cluster has no worker for a minute."""
        staffed_s = time.monotonic()
        with self._explained():
            while True:
                with suppress(TimeoutError):
                    return future.result(_POLL_S)
                if self._count_threads():
                    staffed_s = time.monotonic()
                elif time.monotonic() - staffed_s > WITHOUT_WORKERS_S:
                    raise WorkersError(
                        f"the cluster at {self._address} has had no worker for "
                        f"{WITHOUT_WORKERS_S:g} s"
                    )

    def close(self) -> None:
        """Disconnect from the scheduler."""
        with suppress(OSError):
            self._client.close(timeout=CONNECT_S)

    def _count_threads(self) -> int:
        """Count the cluster's threads and set `size` by them, since workers come and go."""
        with self._explained():
            threads: int = sum(self._client.nthreads().values())
        self.size = max(threads, 1)
        return threads

    @contextmanager
    def _explained(self) -> Iterator[None]:
        where = f"the cluster at {self._address}"
        try:
            yield
        except TrackerError:
            raise
        except distributed.KilledWorker:
            raise WorkersError(f"one task ended several workers of {where}") from None
        except (CancelledError, OSError):
            raise WorkersError(f"{where} was lost") from None
        except Exception as error:
            raise WorkersError(
                f"{where} failed: {type(error).__name__}: {error}. Its scheduler and its workers "
                "need the same tracker, Dask and Python as this machine"
            ) from None
