"""Types for options that belong to no request: the global ones, and the orbit toolkit's."""

import math
import operator
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import click

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.numbers import parse_degrees
from tracker.sky.earth.time import parse_moment


class Parsed(click.ParamType[Any]):
    """A value read by a function that raises TrackerError."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """Read the text, and turn a refusal into a usage error."""
        try:
            return self._parse(value) if isinstance(value, str) else value
        except TrackerError as error:
            self.fail(str(error), param, ctx)


class Number(click.ParamType[float]):
    """A finite number in a range. Only an error tells the range, since most would clutter help."""

    name = "number"
    _plain: click.ParamType[Any] = click.FLOAT

    def __init__(
        self,
        min: float | None = None,
        max: float | None = None,
        min_open: bool = False,
        max_open: bool = False,
    ) -> None:
        limits: list[tuple[Any, Callable[[float, float], bool], str]] = [
            (min, *((operator.gt, "over") if min_open else (operator.ge, "at least"))),
            (max, *((operator.lt, "under") if max_open else (operator.le, "at most"))),
        ]
        self._limits = [limit for limit in limits if limit[0] is not None]

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """Read the number, and refuse one that is out of range."""
        number = self._plain.convert(value, param, ctx)
        if isinstance(number, float) and not math.isfinite(number):
            self.fail(f"{value} is not a finite number", param, ctx)
        if not all(holds(number, limit) for limit, holds, _ in self._limits):
            allowed = " and ".join(f"{words} {limit:,.13g}" for limit, _, words in self._limits)
            self.fail(f"{value} is not in the range: it must be {allowed}", param, ctx)
        return number


class Integer(Number):
    """A whole number in a range."""

    name = "n"
    _plain = click.INT


def degrees(what: str, hemispheres: str = "") -> Parsed:
    """Return the type of an angle, which may have minutes, seconds and one of `hemispheres`."""
    return Parsed("deg", lambda text: parse_degrees(text, what, hemispheres))


def _time(text: str) -> datetime:
    app = click.get_current_context().find_object(App)
    return parse_moment(text, app.clock.started if app else datetime.now(UTC))


TIME = Parsed("time", _time)
