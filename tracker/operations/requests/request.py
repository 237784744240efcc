"""The base of every request."""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cache
from typing import Any, Self, dataclass_transform

from tracker.about import About
from tracker.errors import BadCombinationError, BadValueError, blaming
from tracker.operations.requests.parameter import Parameter
from tracker.records import split_hint


@dataclass_transform(frozen_default=True, kw_only_default=True)
class _Dataclass:
    def __init_subclass__(cls) -> None:
        # Each generated method costs time at start-up, so those that nobody uses are left out.
        dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)


class Request(_Dataclass):
    """What a user asks of a use case. Every subclass is a frozen dataclass.

    A field that is marked with `About` is a parameter. The command line's options, the keywords of
    `Operations` and the parameters of an HTTP route are all made from these. Any other field is
    for a front end itself to set.
    """

    given: frozenset[str] = frozenset()  # The parameters that the user named.
    max_integrated_days: float | None = None  # A front end's limit on numerical propagation.

    @classmethod
    def of(cls, values: Mapping[str, Any], now: datetime, **own: Any) -> Self:
        """Check a user's values and make the request, or raise a RequestError that names one.

        None means that a parameter is left out, unless it lifts a setting. `own` holds the fields
        that are not parameters.
        """
        parameters, checked = parameters_of(cls), {}
        for name, value in values.items():
            if name not in parameters:  # A misspelt filter must not pass for no filter.
                raise BadValueError(name, "there is no such parameter")
            parameter = parameters[name]
            if value is not None:
                with blaming(name, BadValueError):
                    checked[name] = parameter.read(value, now)
            elif parameter.about.liftable:
                checked[name] = None
            elif issubclass(cls, Change):
                raise BadValueError(name, "it must have a value")
        for name, parameter in parameters.items():
            if parameter.is_required and name not in checked:
                raise BadValueError(name, "it must have a value")
        request = cls(given=frozenset(checked), **checked, **own)
        request.check(now)
        return request

    def check(self, now: datetime) -> None:
        """Refuse parameters that do not go together. An override calls `super().check` first."""

    def refuse_both(self, first: str, second: str) -> None:
        """Refuse two parameters that exclude each other, and blame the second."""
        if all(getattr(self, name) not in (None, (), "") for name in (first, second)):
            raise BadCombinationError(second, f"give `{first}` or `{second}`, not both")

    def given_of(self, kind: type[Any]) -> dict[str, Any]:
        """Return the values that the user gave for the parameters that `kind` declares."""
        return {name: getattr(self, name) for name in parameters_of(kind) if name in self.given}


class Change(Request):
    """A request to change stored settings, in which whatever is left out stays as it is."""


def parameters_of(kind: Any) -> dict[str, Parameter]:
    """Return a request's parameters: those of each base from left to right, and then its own."""
    return _parameters_of(kind)


@cache
def _parameters_of(kind: Any) -> dict[str, Parameter]:
    declared = {field.name: field for field in fields(kind)}
    parameters = {}
    for name in _declared_names(kind):
        field = declared[name]
        bare, is_nullable, markers = split_hint(field.type)
        for about in markers:
            if isinstance(about, About):
                parameters[name] = Parameter.of(name, about, bare, field.default, is_nullable)
    return parameters


def from_text(kind: type[Request], values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the words of a command line or a query into values for `kind.of`."""
    parameters, converted = parameters_of(kind), dict(values)
    for name in values.keys() & parameters.keys():
        with blaming(name, BadValueError):
            converted[name] = parameters[name].from_text(values[name])
    return converted


def _declared_names(kind: type[Any]) -> Iterator[str]:
    for base in kind.__bases__:
        yield from _declared_names(base)
    yield from inspect.get_annotations(kind)
