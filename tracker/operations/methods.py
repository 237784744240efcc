"""Makes a method of `Operations` from a use case, and describes one for other front ends."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from textwrap import fill
from typing import Any

from tracker.errors import BadValueError
from tracker.feedback import collecting_warnings
from tracker.operations.requests import Change, Request, Result, UseCase
from tracker.operations.requests.request import from_text, parameters_of
from tracker.records import json_schema, plain


class Rows(list[Any]):
    """A list of rows. `warnings` holds what the operation warned of."""

    warnings: Sequence[str] = ()


class Record(dict[str, Any]):
    """One row. `warnings` holds what the operation warned of."""

    warnings: Sequence[str] = ()


class Content(bytes):
    """The bytes of a file. `warnings` holds what the operation warned of."""

    warnings: Sequence[str] = ()


def as_json(result: Result[Any]) -> Rows | Record | Content:
    """Return a result in the types of JSON, with its warnings attached."""
    answer: Rows | Record | Content
    if isinstance(result.value, bytes):
        answer = Content(result.value)
    else:
        with collecting_warnings() as later:  # Rows that stream are worked out only now.
            value = plain(result.value)
        result.warnings.extend(warning for warning in later if warning not in result.warnings)
        answer = Rows(value) if isinstance(value, list) else Record(value)
    answer.warnings = result.warnings
    return answer


def method(use_case: UseCase[Any, Any], *positional: str) -> Callable[..., Any]:
    """Return a method that takes a use case's parameters, of which these may go by position."""
    by_name = parameters_of(use_case.request_type)

    def call(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if len(arguments) > len(positional):
            first = next((name for name in by_name if name not in positional), None)
            advice = f": name the others, as in {first}=..." if first else ""
            counts = f"{len(positional)} arguments by position, not {len(arguments)}"
            raise TypeError(f"{call.__name__} takes {counts}{advice}")
        by_position = dict(zip(positional, arguments, strict=False))
        if twice := sorted(by_position.keys() & keywords.keys()):
            raise TypeError(f"it got two values for {twice[0]!r}")
        return self._run(use_case, by_position | keywords)

    call.__name__ = use_case.function.__name__
    call.__qualname__ = f"Operations.{call.__name__}"
    call.__doc__ = _docstring(use_case)
    vars(call).update(__signature__=_signature(use_case, positional), use_case=use_case)
    return call


@dataclass(frozen=True)
class Description:
    """What a method takes and gives, for a front end that builds its own interface from that.

    `parameters` is the JSON schema of an object with its keywords, less those that name a file or
    a resource of this machine. `result` is the JSON schema of what it returns.
    """

    summary: str
    parameters: dict[str, Any]
    result: dict[str, Any]
    _request_type: type[Request]

    @classmethod
    def _of(cls, use_case: UseCase[Any, Any]) -> "Description":
        offered = [p for p in parameters_of(use_case.request_type).values() if not p.about.local]
        parameters = {
            "type": "object",
            "properties": {parameter.name: parameter.json_schema() for parameter in offered},
            "required": [parameter.name for parameter in offered if parameter.is_required],
            "additionalProperties": False,
        }
        is_file = use_case.value_type is bytes
        result = {"type": "string"} if is_file else json_schema(use_case.value_type)
        summary = inspect.getdoc(use_case.function) or ""
        return cls(summary, parameters, result, use_case.request_type)

    def check(
        self, values: Mapping[str, Any], now: datetime, *, as_text: bool = False
    ) -> dict[str, Any]:
        """Check a caller's keywords without doing the work, and return them ready for the method.

        Times come back as datetimes. With `as_text`, numbers and truths are read from text, as in
        a URL. A keyword that `parameters` lacks is refused. Raises RequestError.
        """
        for name in values:
            if name not in self.parameters["properties"]:
                raise BadValueError(name, "there is no such parameter")
        checked = from_text(self._request_type, values) if as_text else dict(values)
        request = self._request_type.of(checked, now)
        times = {name: getattr(request, name) for name in request.given}
        return checked | {name: time for name, time in times.items() if isinstance(time, datetime)}


def _signature(use_case: UseCase[Any, Any], positional: Sequence[str]) -> inspect.Signature:
    parameters, is_change = (
        parameters_of(use_case.request_type),
        issubclass(use_case.request_type, Change),
    )
    listed = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    for name in dict.fromkeys([*positional, *parameters]):
        kind = listed[0].kind if name in positional else inspect.Parameter.KEYWORD_ONLY
        if parameters[name].is_required:
            listed.append(inspect.Parameter(name, kind))
        else:
            default = ... if is_change else parameters[name].default
            listed.append(inspect.Parameter(name, kind, default=default))
    return inspect.Signature(listed)


def _docstring(use_case: UseCase[Any, Any]) -> str:
    lines = [
        fill(f"- `{name}`: {parameter.about.help}", 96, subsequent_indent="  ")
        for name, parameter in parameters_of(use_case.request_type).items()
    ]
    return "\n\n".join(filter(None, [inspect.getdoc(use_case.function), "\n".join(lines)]))
