"""Runs recurring work on the monotonic clock, so that setting the time of day costs nothing."""

import math
import threading
import time
from collections.abc import Callable

from tracker.daemon.incidents import note_incident
from tracker.events import describe_failure
from tracker.text import span

HUNG_S = 150.0
"""How long a part may be overdue before it is given up. A write may wait a minute for its turn."""


class _Task:
    def __init__(
        self, name: str, run: Callable[[], float | None], every_s: float, patience_s: float
    ) -> None:
        self.name, self.patience_s = name, patience_s
        self.woken = threading.Event()
        self.stopped = False
        self.death = "its thread ended"
        self._run, self._every_s = run, every_s
        self._began_s: float | None = None
        self.start()

    @property
    def running_s(self) -> float:
        began_s = self._began_s
        return 0.0 if began_s is None else time.monotonic() - began_s

    def start(self) -> None:
        self.thread = threading.Thread(target=self._repeat, name=self.name, daemon=True)
        self.thread.start()

    def _repeat(self) -> None:
        while not self.stopped:
            began_s = self._began_s = time.monotonic()
            try:
                again_s = self._run()
            except BaseException as error:
                self.death = describe_failure(error)
                raise
            finally:
                self._began_s = None
            pause_s = began_s + self._every_s - time.monotonic()
            self.woken.wait(max(0, pause_s if again_s is None else min(pause_s, again_s)))
            self.woken.clear()


class Scheduler:
    """Runs tasks at real intervals, each in a thread of its own, and watches those threads."""

    def __init__(self) -> None:
        self._tasks: dict[str, _Task] = {}
        self._stopped = False
        self._guard = threading.Lock()

    def add(
        self,
        name: str,
        run: Callable[[], float | None],
        every_s: float,
        patience_s: float = math.inf,
    ) -> None:
        """Run a task now, and then at intervals. It may return the seconds until its next run.

        A run that takes longer than `patience_s` is overdue.
        """
        with self._guard:
            if not self._stopped:
                self._tasks = self._tasks | {name: _Task(name, run, every_s, patience_s)}

    def wake(self, name: str) -> None:
        """Run a task now. If it is running, it runs once more."""
        if task := self._tasks.get(name):
            task.woken.set()

    def revive(self) -> None:
        """Restart each task whose thread has died."""
        for task in self._tasks.values():
            if not task.stopped and not task.thread.is_alive():
                note_incident(f"{task.name} died, and was restarted: {task.death}")
                task.start()

    def overdue(self, by_s: float = 0.0) -> list[str]:
        """Name the tasks that have outrun their patience by that much."""
        return [
            name for name, task in self._tasks.items() if task.running_s > task.patience_s + by_s
        ]

    def problems(self) -> list[str]:
        """Describe the tasks that are overdue."""
        return [
            f"{name} has been held up for over {span(self._tasks[name].patience_s)}"
            for name in self.overdue()
        ]

    def stop(self) -> None:
        """Start no more runs."""
        with self._guard:
            self._stopped = True
        for task in self._tasks.values():
            task.stopped = True
            task.woken.set()

    def wait(self, deadline_s: float) -> list[str]:
        """After `stop`, wait until a monotonic time, and name the tasks that are still running."""
        for task in self._tasks.values():
            task.thread.join(max(0, deadline_s - time.monotonic()))
        return [name for name, task in self._tasks.items() if task.thread.is_alive()]
