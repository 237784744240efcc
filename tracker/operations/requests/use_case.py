"""A use case: one function, which every front end calls with the same request."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

from tracker.app import App
from tracker.errors import TrackerError
from tracker.feedback import collecting_warnings
from tracker.operations.requests.request import Request

Q = TypeVar("Q", bound=Request)
V = TypeVar("V")


@dataclass(frozen=True)
class Result(Generic[V]):
    """A use case's answer, and what it warned of on the way."""

    value: V
    warnings: list[str]


class UseCase(Generic[Q, V]):
    """A function `(app, request, now)`, with the types of its request and of its answer."""

    def __init__(self, function: Callable[[App, Q, datetime], V]) -> None:
        self.function = function
        self.request_type: type[Q] = function.__annotations__["request"]
        returned = function.__annotations__["return"]
        # A class that streams its rows is described by the `Iterable[...]` that it derives from.
        self.value_type: Any = getattr(returned, "__orig_bases__", [returned])[0]

    def __call__(self, app: App, request: Q, now: datetime) -> Result[V]:
        """Answer a request. If that fails, the warnings so far are the exception's notes."""
        with collecting_warnings() as warnings:
            try:
                return Result(self.function(app, request, now), warnings)
            except TrackerError as error:
                for warning in warnings:
                    error.add_note(warning)
                raise


def use_case(function: Callable[[App, Q, datetime], V]) -> UseCase[Q, V]:
    """Mark a function as a use case. Its docstring is what `help()` and the HTTP API show."""
    return UseCase(function)
