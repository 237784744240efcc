"""The one function that searches a chunk, and what it takes to run it in another process."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, NoReturn

from numpy.typing import NDArray

from tracker.sky.orbits.propagation import Propagator
from tracker.sky.passes.filters import PassFilter
from tracker.sky.passes.results import Passes, arrays_of
from tracker.sky.passes.search import Search, search_chunk
from tracker.workers.plugin_spec import PluginSpec


@dataclass(frozen=True)
class Task:
    """One chunk of a search, and the filter for its passes."""

    chunk: Search
    keep: PassFilter | None = None

    def run(self) -> Passes:
        """Search the chunk in this process."""
        passes = search_chunk(self.chunk)
        return self.keep.apply(passes) if self.keep else passes

    def for_sending(self) -> "Task":
        """Return a copy that can be pickled. A propagator is code, so only its name travels."""
        return self._with_propagators(cache(lambda name: Propagator(name, _left_behind)))

    def _with_propagators(self, named: Callable[[str], Propagator]) -> "Task":
        timeline = self.chunk.timeline
        timeline = replace(timeline, propagators=[named(p.name) for p in timeline.propagators])
        return replace(self, chunk=replace(self.chunk, timeline=timeline))


class Answer(NamedTuple):
    """What a worker sends back: a task's passes as bare arrays, with problems and warnings."""

    columns: dict[str, NDArray[Any]]
    problems: list[tuple[int, str]]
    warnings: list[str]

    def passes(self, task: Task) -> Passes:
        """Put the passes together again, with the orbits and stations that the task has."""
        chunk = task.chunk
        problems = [(chunk.timeline.orbits[leg], why) for leg, why in self.problems]
        window_s = chunk.start_s, chunk.end_s
        return Passes(chunk.timeline, chunk.stations, problems, window_s, **self.columns)


def run_sent(spec: PluginSpec, task: Task) -> Answer:
    """Run a task in a worker, with that worker's own copies of the propagators."""
    named = spec.propagators(task.chunk.timeline.propagators)
    with _warnings_of_this_thread() as warnings:
        passes = task._with_propagators(named.__getitem__).run()
    leg_of = {id(orbit): leg for leg, orbit in enumerate(passes.timeline.orbits)}
    problems = [(leg_of[id(orbit)], why) for orbit, why in passes.problems]
    return Answer(arrays_of(passes), problems, warnings)


def _left_behind(orbits: object) -> NoReturn:
    raise AssertionError("a propagator that was sent must be looked up by its name")


@contextmanager
def _warnings_of_this_thread() -> Iterator[list[str]]:
    """Gather the warnings that this thread logs. A Dask worker runs several tasks at once."""
    messages: list[str] = []
    thread = threading.get_ident()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                messages.append(record.getMessage())

    logging.getLogger().addHandler(collector := Collector(logging.WARNING))
    try:
        yield messages
    finally:
        logging.getLogger().removeHandler(collector)
