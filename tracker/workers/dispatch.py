"""Hands tasks to the workers, and gives their passes back in the order of the tasks."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain, islice
from typing import Any, Protocol

from tracker.feedback import warn
from tracker.sky.passes.results import Passes
from tracker.workers import Workers, WorkersError
from tracker.workers.plugin_spec import PluginSpec
from tracker.workers.task import Task, run_sent

_TASKS_A_WORKER = 3  # Enough that none idles behind a slow task. Each answer waits in memory.


class Pool(Protocol):
    """Workers that run `size` calls at once. When they fail, they raise WorkersError."""

    size: int

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Start a call, and return its future."""

    def result(self, future: Any) -> Any:
        """Wait for a future's result."""

    def close(self) -> None:
        """Let the workers go."""


def run_tasks(
    workers: Workers, spec: Callable[[], PluginSpec], tasks: Iterable[Task]
) -> Generator[Passes, None, None]:
    """Yield each task's passes in order. Workers are started only if there is enough to do."""
    tasks = iter(tasks)
    unanswered = deque(islice(tasks, 2))
    if (workers.cluster and unanswered) or (workers.count > 1 and len(unanswered) > 1):
        try:
            with closing(_open_pool(workers)) as pool:
                yield from _answers(pool, spec(), unanswered, tasks)
        except WorkersError as error:
            if not workers.fall_back:
                raise
            warn(f"{error}. So this process does the work")
    yield from (task.run() for task in chain(unanswered, tasks))


def _open_pool(workers: Workers) -> Pool:
    if workers.cluster:
        from tracker.workers.cluster import ClusterPool

        return ClusterPool(workers.cluster)
    from tracker.workers.local import LocalPool

    return LocalPool(workers.count)


def _answers(
    pool: Pool, spec: PluginSpec, unanswered: deque[Task], tasks: Iterator[Task]
) -> Iterator[Passes]:
    """Yield a pool's answers. If it fails, `unanswered` and `tasks` hold what is left to do."""
    futures: deque[Any] = deque()
    warned = set()
    while True:
        unanswered += islice(tasks, max(0, _TASKS_A_WORKER * pool.size - len(unanswered)))
        if not unanswered:
            return
        for task in islice(unanswered, len(futures), None):
            futures.append(pool.submit(run_sent, spec, task.for_sending()))
        answer = pool.result(futures.popleft())
        for warning in answer.warnings:
            if warning not in warned:
                warned.add(warning)
                warn(warning)
        yield answer.passes(unanswered.popleft())
