"""Runs recurring work on APScheduler, and runs it early when asked."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

_THREADS = 32  # Started only as needed. No task takes more than two, so none waits for another.


@dataclass
class _Task:
    run: Callable[[], float | None]
    every_s: float
    running: threading.Lock = field(default_factory=threading.Lock)
    waiting: threading.Lock = field(default_factory=threading.Lock)


class Scheduler:
    """Runs tasks at real intervals. A task may return the seconds until it wants to run again."""

    def __init__(self) -> None:
        self._tasks: dict[str, _Task] = {}
        self._guard = threading.Lock()
        self._stopped = False
        self._offset_s = time.time() - time.monotonic()
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(_THREADS)},
            # By default a run that is a second late, or that finds one under way, is dropped.
            job_defaults={"misfire_grace_time": None, "coalesce": True, "max_instances": _THREADS},
        )

    def add(self, name: str, run: Callable[[], float | None], every_s: float) -> None:
        """Add a task, which first runs as soon as the scheduler starts."""
        self._tasks[name] = _Task(run, every_s)
        self._scheduler.add_job(
            self._run, "interval", [name], id=name, seconds=every_s, next_run_time=datetime.now(UTC)
        )

    def start(self) -> None:
        """Start running the tasks, in background threads."""
        self._scheduler.start()

    def wake(self, name: str, after_s: float = 0.0) -> None:
        """Bring a task's next run forward. If it is running, it runs once more."""
        with self._guard:
            if not self._stopped and (job := self._scheduler.get_job(name)):
                when = datetime.now(UTC) + timedelta(seconds=after_s)
                job.modify(next_run_time=min(when, job.next_run_time))

    def follow_the_clock(self) -> None:
        """Wake every task after a step of the clock or a suspend, which APScheduler misses."""
        before_s, self._offset_s = self._offset_s, time.time() - time.monotonic()
        if abs(self._offset_s - before_s) > 1:
            for name in self._tasks:
                self.wake(name)

    def stop(self) -> None:
        """Start no more tasks."""
        with self._guard:
            self._stopped = True
            if self._scheduler.running:
                self._scheduler.shutdown(wait=False)

    def wait(self, deadline_s: float) -> list[str]:
        """After `stop`, wait until a monotonic time, and name the tasks that are still running."""
        return [
            name
            for name, task in self._tasks.items()
            if not task.running.acquire(timeout=max(0, deadline_s - time.monotonic()))
        ]

    def _run(self, name: str) -> None:
        task = self._tasks[name]
        if not task.waiting.acquire(blocking=False):
            return
        while not task.running.acquire(timeout=0.1):
            if self._stopped:
                return
        try:
            task.waiting.release()
            again_s = None if self._stopped else task.run()
        finally:
            task.running.release()
        if again_s is not None and again_s < task.every_s:
            self.wake(name, again_s)
