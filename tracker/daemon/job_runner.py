"""Runs the jobs, each in the right place, and keeps their failures."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial

from tracker.app import App
from tracker.daemon.job_process import InterruptedJobError, JobProcess
from tracker.daemon.jobs import Job
from tracker.daemon.scheduler import Scheduler
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.operations.prediction.outside_inputs import outside_inputs_digest
from tracker.workers import Workers

log = logging.getLogger(__name__)

_SHORTEST_PAUSE_S = 0.2  # However fast the clock runs.
_LONGEST_RETRY_S = 60.0
_PATIENCE_S = 600.0
_FILES_EVERY_S = 5.0


class JobRunner:
    """Schedules the jobs, and retries one that fails. `errors` holds each failing job's reason."""

    def __init__(
        self,
        jobs: Sequence[Job],
        scheduler: Scheduler,
        app: Callable[[], App],
        leading: Callable[[], bool],
        workers: Workers,
    ) -> None:
        self.errors: dict[str, str] = {}
        self._jobs, self._scheduler, self._app, self._leading = jobs, scheduler, app, leading
        self._process = JobProcess(workers)
        self._outside_inputs: str | None = None
        self._retry_s: dict[str, float] = {}
        # A first run counts from the daemon's start, which on a fast clock is well before it.
        self._asked: dict[str, datetime] = {job.name: app().clock.started for job in jobs}
        self._steady_since_s = time.monotonic()

    def start(self) -> None:
        """Run each job now, and from then on at its interval."""
        for job in self._jobs:
            every_s = job.every_s / (1 if job.outside else self._app().clock.speed)
            every_s = max(every_s, _SHORTEST_PAUSE_S)
            patience_s = math.inf if job.heavy else _PATIENCE_S  # The worker has its own watch.
            self._scheduler.add(job.name, partial(self._run, job), every_s, patience_s)
        self._scheduler.add("watching files", self._follow_files, _FILES_EVERY_S, _PATIENCE_S)

    def start_afresh(self) -> None:
        """Drop the work that was begun for another time of day, and run every job again."""
        self._asked, self._steady_since_s = {}, time.monotonic()
        self._process.interrupt()
        self.wake(everything=True)

    def problems(self) -> list[str]:
        """Say what is wrong with the worker process, if anything is."""
        return self._process.problems()

    def wake(self, everything: bool = False) -> None:
        """Run now the jobs that follow changes in the database, or all of them."""
        for job in self._jobs:
            if everything or job.on_change:
                self._scheduler.wake(job.name)

    def close(self) -> None:
        """Stop any heavy job that is running."""
        self._process.close()

    def _follow_files(self) -> None:
        """Treat new contents of a propagator's files, such as space weather, as a change."""
        before, self._outside_inputs = self._outside_inputs, outside_inputs_digest(self._app())
        if before not in (None, self._outside_inputs):
            self.wake()

    def _run(self, job: Job) -> float | None:
        app = self._app()
        asked = self._asked.pop(job.name, app.clock.now())
        if job.leading and not self._leading():
            self.errors.pop(job.name, None)
            return None
        unsure_s = self._steady_since_s + job.steady_s / app.clock.speed - time.monotonic()
        if unsure_s > 0:
            return unsure_s
        try:
            again = self._process.run(job, app, asked) if job.heavy else job.run(app)
        except InterruptedJobError:
            return _SHORTEST_PAUSE_S
        except Exception as error:
            self.errors[job.name] = reason = describe_failure(error)
            unforeseen = not isinstance(error, TrackerError)
            log.error("%s failed: %s", job.name, reason, exc_info=unforeseen)
            self._retry_s[job.name] = min(2 * self._retry_s.get(job.name, 0.5), _LONGEST_RETRY_S)
            return self._retry_s[job.name]
        if self.errors.pop(job.name, None):
            del self._retry_s[job.name]
            log.info("%s works again", job.name)
        return max(app.clock.real_s_until(again), _SHORTEST_PAUSE_S) if again else None
