"""What the daemon does. Each module here is found by itself, and may define either or both of:

- `JOBS`, a list of `Job`, for work that recurs;
- `TIMERS`, a list of `Timer`, for events that fall due at stored times.
"""

import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib import import_module
from typing import Any

from sqlalchemy import Connection

from tracker.app import App


@dataclass(frozen=True)
class Job:
    """Work that recurs: `run(app)` is called at the start, at a reload and every `every_s`.

    No job runs twice at once. What it raises is logged and shown by `tracker status`, and it is
    tried again soon. It may return the clock's time at which it wants its next run.

    - `on_change`: also run after any process has changed the database, or a propagator's file has
      changed. The job's own writes count too, so it must write nothing when there is nothing new.
    - `leading`: run only in the one daemon that holds the lock for fetching and planning.
    - `heavy`: run in the worker process, with an `App` of its own, so that events stay on time.
      `run` must then be a module's function. Heavy jobs take turns, and a stop kills them.
      Their `app.clock.started` is when the run was asked for.
    - `outside`: it reaches the outside world, so a rehearsal leaves it off, and `every_s` is real.
    - `check(app)`: raises TrackerError for bad settings, which stops a start or a reload.
    - `steady_s`: it waits until the clock has run this long, since the start or the last step.
    - `silent_s(app)`: how much longer than usual a heavy job may go without a sign of progress.
    """

    name: str
    run: Callable[[App], datetime | None]
    every_s: float
    on_change: bool = False
    leading: bool = True
    heavy: bool = False
    outside: bool = False
    check: Callable[[App], object] | None = None
    steady_s: float = 0.0
    silent_s: Callable[[App], float] = lambda _: 0.0


@dataclass(frozen=True)
class Moment:
    """An event that falls due at `time`. It is recorded once for its `key`, however it moves.

    If the daemon was away until after `expires`, it is recorded as missed, unless the event with
    the key `closes` went out: whoever heard of a start must hear of its end.
    """

    key: str
    kind: str
    time: datetime
    data: Mapping[str, Any]
    expires: datetime
    closes: str | None = None


@dataclass(frozen=True)
class Timer:
    """A source of events that fall due at stored times.

    `moments(app, connection, station_ids, until)` gives those due by `until` at those stations. It
    only reads, and is asked often, so it must be quick. It must include what fell due while no
    daemon ran.

    It may repeat moments that are recorded already, as far back as a day. To leave them out
    instead, note them in `recorded(connection, moments)`, which shares their transaction.

    `review(app, connection, station_ids, now)` undoes what a wrong clock has left. It is called in
    a write, at a start and after each jump of the clock.
    """

    moments: Callable[[App, Connection, Sequence[int], datetime], Iterable[Moment]]
    recorded: Callable[[Connection, Sequence[Moment]], None] | None = None
    review: Callable[[App, Connection, Sequence[int], datetime], None] | None = None


def discover() -> tuple[list[Job], list[Timer]]:
    """Import every module of this package, and return their jobs and their timers."""
    modules = [
        import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)
    ]
    return (
        [job for module in modules for job in getattr(module, "JOBS", ())],
        [timer for module in modules for timer in getattr(module, "TIMERS", ())],
    )
