"""Types and options that several commands share."""

import math
import operator
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any, TypeVar

import click

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.numbers import parse_degrees, parse_frequency_hz
from tracker.sky.earth.time import parse_moment, shifted

F = TypeVar("F", bound=Callable[..., Any])

DEFAULT_STEP_S = 60


class Parsed(click.ParamType[Any]):
    """A value read by a function that raises TrackerError."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except TrackerError as error:
            self.fail(str(error), param, ctx)


class Number(click.ParamType[float]):
    """A finite number in a range. The range is for the error to tell: most would clutter help."""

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
        number = self._plain.convert(value, param, ctx)
        if isinstance(number, float) and not math.isfinite(number):
            self.fail(f"{value} is not a finite number", param, ctx)
        if not all(holds(number, limit) for limit, holds, _ in self._limits):
            allowed = " and ".join(f"{words} {limit:,.13g}" for limit, _, words in self._limits)
            self.fail(f"{value} is not in the range: it must be {allowed}", param, ctx)
        return number


class Integer(Number):
    name = "n"
    _plain = click.INT


def degrees(what: str, hemispheres: str = "") -> Parsed:
    return Parsed("deg", lambda text: parse_degrees(text, what, hemispheres))


def _time(text: str) -> datetime:
    app = click.get_current_context().find_object(App)
    now = app.clock.started if app else datetime.now(UTC)
    try:
        return parse_moment(text, now)
    except TrackerError as error:
        hint = ", nor now, nor an offset like +6h" * ("ISO 8601" in str(error))
        raise TrackerError(f"{error}{hint}") from None


TIME = Parsed("time", _time)
FREQUENCY = Parsed("hz", parse_frequency_hz)


def stack(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def format_option(*extra: str) -> Callable[[F], F]:
    choices = click.Choice(["table", "json", "csv", *extra], case_sensitive=False)
    return click.option(
        "--format", "format_", type=choices, default="table", help="How to print. Default: table."
    )


window_options = stack(
    click.option(
        "--start", type=TIME, help="ISO 8601 (UTC if no zone), now, or like +6h. Default: now."
    ),
    click.option("--end", type=TIME, help="The end of the window."),
    click.option(
        "--hours", type=Number(0, min_open=True), metavar="H", help="Or its length. Default: 24."
    ),
)
selection_options = stack(
    click.argument("names", metavar="[SAT]...", nargs=-1),
    click.option("--group", "groups", metavar="NAME", multiple=True, help="A group's. Repeatable."),
    click.option("--all", "everything", is_flag=True, help="Every stored satellite."),
)
station_option = click.option(
    "--station",
    "station_names",
    metavar="NAME",
    multiple=True,
    help="Repeatable. Default: every station.",
)
propagator_option = click.option(
    "--propagator", metavar="NAME", help="Instead of each satellite's own."
)
step_option = click.option(
    "--step",
    type=Number(0.001, 1e9),
    metavar="S",
    help=f"Seconds between rows. Default: {DEFAULT_STEP_S}.",
)
utc_option = click.option("--utc", is_flag=True, help="Show the table in UTC, not in station time.")
alarm_option = click.option(
    "--alarm",
    type=Number(0, 604_800),
    metavar="S",
    help="With --format ics: ring this long before, or 0 for never. Default: 600.",
)
yes_option = click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
strict_option = click.option("--strict", is_flag=True, help="Store nothing if any record is bad.")
encoding_option = click.option(
    "--encoding", metavar="NAME", help="For a file in a legacy code page."
)


def window(
    app: App, start: datetime | None, end: datetime | None, hours: float | None
) -> tuple[datetime, datetime]:
    if end and hours:
        raise click.UsageError("give --end or --hours, not both")
    start = start or app.clock.started
    end = end or shifted(start, (hours or 24) * 3600)
    if end < start:
        raise click.UsageError("the window ends before it starts: check --start and --end")
    return start, end
