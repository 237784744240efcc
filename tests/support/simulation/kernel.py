"""Threads, locks and time that stand in for Python's, so that a run is the same every time.

Each thread is a greenlet, which runs until it waits. Time moves only when all of them wait.
"""

import heapq
import itertools
import math
from collections import deque
from datetime import datetime
from functools import partial
from queue import Empty
from types import SimpleNamespace

from greenlet import GreenletExit, getcurrent, greenlet

BOOT_S = 1000.0  # A monotonic clock does not start at zero.
_LEAST_WAIT_S = 1e-4


class Process:
    def __init__(self, parent=None):
        self.parent, self.killed, self.frozen_until_s = parent, False, 0.0

    @property
    def alive(self):
        return not self.killed and (self.parent is None or self.parent.alive)


class Kernel:
    """`time_s` is the true time since the start. The time of day is off by `error_s`."""

    def __init__(self, start):
        self.time_s = self.error_s = 0.0
        self.current, self.threads, self.deaths = None, [], []
        self._start_s, self._queue, self._order = start.timestamp(), [], itertools.count()
        self._main, self._over = getcurrent(), False
        kernel = self

        class Datetime(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime.fromtimestamp(kernel.wall_s(), tz)

        self.modules = {
            "datetime": Datetime,
            "time": SimpleNamespace(
                monotonic=lambda: BOOT_S + self.time_s,
                monotonic_ns=lambda: int(1e9 * (BOOT_S + self.time_s)),
                process_time=lambda: 0.0,
                sleep=self.sleep,
            ),
            "threading": SimpleNamespace(
                current_thread=lambda: self.current,
                **{kind.__name__: partial(kind, self) for kind in (Thread, Event, Lock, Condition)},
            ),
        }

    def wall_s(self):
        return self._start_s + self.time_s + self.error_s

    def run_until(self, time_s):
        while self._queue and self._queue[0][0] <= time_s:
            due_s, ticket, thread = heapq.heappop(self._queue)
            if thread.ticket != ticket or not thread.process.alive:
                continue
            if due_s < (thaw_s := thread.process.frozen_until_s):
                heapq.heappush(self._queue, (thaw_s, ticket, thread))
            else:
                self.time_s, self.current = max(self.time_s, due_s), thread
                thread.greenlet.switch()
                self.current = None
        self.time_s = max(self.time_s, time_s)

    def schedule(self, thread, after_s=0.0):
        thread.ticket = next(self._order)
        if after_s < math.inf:
            heapq.heappush(self._queue, (self.time_s + after_s, thread.ticket, thread))

    def sleep(self, seconds=math.inf):
        if self._over:
            raise GreenletExit
        self.schedule(self.current, max(seconds, _LEAST_WAIT_S))
        self._main.switch()

    def wait(self, condition, waiters, timeout=None):
        """Sleeps until the condition holds, which is asked again when the waiters are woken."""
        deadline_s = self.time_s + (math.inf if timeout is None else timeout)
        if timeout == 0 and not condition():
            self.sleep(0)
        while not condition() and self.time_s < deadline_s:
            waiters.append(thread := self.current)
            self.sleep(deadline_s - self.time_s)
            if thread in waiters:
                waiters.remove(thread)
        return bool(condition())

    def wake(self, waiters):
        while waiters:
            self.schedule(waiters.pop(0))

    def close(self):
        """Unwinds every thread, including those of killed processes."""
        self._over = True
        for thread in self.threads:
            self.current = thread
            if thread.greenlet:
                thread.greenlet.throw()
        self.current = None


class Thread:
    ident = None

    def __init__(self, kernel, target, args=(), name="", daemon=True, process=None):
        self.name, self.process, self.ticket = name, process or kernel.current.process, None
        self.greenlet = greenlet(partial(self._run, target, args), parent=kernel._main)
        self._kernel, self._alive, self._joiners = kernel, False, []

    def start(self):
        self._alive = True
        self._kernel.threads.append(self)
        self._kernel.schedule(self)

    def is_alive(self):
        return self._alive

    def join(self, timeout=None):
        self._kernel.wait(lambda: not self._alive, self._joiners, timeout)

    def _run(self, target, args):
        try:
            target(*args)
        except BaseException as error:
            self._kernel.deaths.append((self.name, error))
        self._alive = False
        self._kernel.wake(self._joiners)


class Event:
    def __init__(self, kernel):
        self._kernel, self._is_set, self._waiters = kernel, False, []

    def is_set(self):
        return self._is_set

    def set(self):
        self._is_set = True
        self._kernel.wake(self._waiters)

    def clear(self):
        self._is_set = False

    def wait(self, timeout=None):
        return self._kernel.wait(self.is_set, self._waiters, timeout)


class Lock:
    def __init__(self, kernel):
        self._kernel, self._locked, self._waiters = kernel, False, []

    def locked(self):
        return self._locked

    def acquire(self, timeout=None):
        if is_free := self._kernel.wait(lambda: not self._locked, self._waiters, timeout):
            self._locked = True
        return is_free

    def release(self, *_):
        self._locked = False
        self._kernel.wake(self._waiters)

    __enter__, __exit__ = acquire, release


class Condition:
    """It needs no lock, since a thread gives way only when it waits."""

    def __init__(self, kernel):
        self._notified = Event(kernel)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        return None

    def notify_all(self):
        self._notified.set()

    def wait(self, timeout=None):
        self._notified.clear()
        return self._notified.wait(timeout)


class Queue:
    """A queue, or one way of a pipe."""

    def __init__(self, kernel):
        self._kernel, self._items, self._waiters, self._closed = kernel, deque(), [], False

    def put(self, item):
        self._items.append(item)
        self._kernel.wake(self._waiters)

    def poll(self, timeout=None):
        return self._kernel.wait(lambda: self._items or self._closed, self._waiters, timeout)

    def get(self, timeout=None):
        if not self.poll(timeout):
            raise Empty
        if not self._items:
            raise EOFError
        return self._items.popleft()

    def close(self):
        self._closed = True
        self._kernel.wake(self._waiters)
