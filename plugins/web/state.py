"""What the routes of one server share."""

import asyncio
import time
from collections.abc import Callable, Hashable
from datetime import datetime
from typing import Any, Protocol, TypeVar

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from tracker.kit.operations import Operations

from .errors import HttpError
from .pass_cache import PassCache
from .tokens import Tokens

T = TypeVar("T")

_AT_ONCE = 2
_MOST_WAITING = 40
_PULSE_S = 0.2


class Clock(Protocol):
    """What is promised of `app.clock`."""

    speed: float

    def now(self) -> datetime:
        """Return the present time by the station's clock."""


class ServerState:
    """What one server's routes share. Only the event loop's thread may call its methods."""

    def __init__(self, operations: Operations, clock: Clock, tokens: Tokens) -> None:
        self.operations, self.clock, self.tokens = operations, clock, tokens
        self.pass_cache = PassCache()
        self.listeners = 0
        self.closing = False
        self._slots = asyncio.Semaphore(_AT_ONCE)
        self._waiting = 0
        self._pulse: asyncio.Future[dict[str, Any]] | None = None
        self._pulse_s = 0.0
        self._next_revision: asyncio.Future[Hashable] | None = None
        self._reading = asyncio.Lock()

    async def compute(self, work: Callable[..., T], /, **options: Any) -> T:
        """Run heavy work in a thread, two at a time, to leave room for quick requests."""
        if self._waiting >= _MOST_WAITING:
            raise HttpError(None, "the server is busy: try again", 429, {"Retry-After": "5"})
        self._waiting += 1
        try:
            async with self._slots:
                return await run_in_threadpool(work, **options)
        finally:
            self._waiting -= 1

    async def revision(self) -> Hashable:
        """Read afresh what tells one state of the inputs from the next. Callers share reads."""
        self._next_revision = self._next_revision or asyncio.ensure_future(self._read_revision())
        return await asyncio.shield(self._next_revision)

    async def _read_revision(self) -> Hashable:
        async with self._reading:
            self._next_revision = None
            return await run_in_threadpool(
                lambda: (self.operations.revision(), self.operations.outside_inputs())
            )

    async def pulse(self, fresh: bool = False) -> dict[str, Any]:
        """Return a recent pulse, so that one look at the database serves all who listen."""
        if fresh or not self._pulse or (self._pulse.done() and time.monotonic() > self._pulse_s):
            self._pulse = asyncio.ensure_future(run_in_threadpool(self.operations.pulse))
            self._pulse_s = time.monotonic() + _PULSE_S
        return await asyncio.shield(self._pulse)


def state_of(request: Request) -> ServerState:
    """Return the state of the server that got this request."""
    state: ServerState = request.app.state.shared
    return state
