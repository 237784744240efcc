"""What the subcommands share: options, the central body, and printing a result."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, Numbers
from tracker.cli.commands.orbit.unit_checks import check_gravity_units
from tracker.cli.options.common import format_option, stack
from tracker.cli.options.types import Integer, Number, Parsed
from tracker.cli.render.nested import print_nested
from tracker.cli.render.output import Row, print_rows
from tracker.errors import TrackerError
from tracker.operations.export.plots.figures import picture_path

DAY_S = 86400.0
ANY, POSITIVE, NOT_NEGATIVE = Number(), Number(0, min_open=True), Number(0)
HALF_TURN, ELLIPTIC = Number(0, 180), Number(0, 1, max_open=True)
REVOLUTIONS = Integer(1, 1_000_000)
BODY = click.Choice(list(astro.BODIES), case_sensitive=False)
_TABLE_DIGITS = 8

Decorator = Callable[[Any], Any]


def number(
    name: str, unit: str, help_: str, kind: Any = POSITIVE, default: float | None = None
) -> Decorator:
    """Declare an option for a number that may be left out."""
    shown = "" if default is None else f" Default: {default:g}."
    return click.option(name, type=kind, metavar=unit, default=default, help=help_ + shown)


def required(name: str, unit: str, help_: str, kind: Any = POSITIVE) -> Decorator:
    """Declare an option for a number that must be given."""
    return click.option(name, type=kind, metavar=unit, required=True, help=help_)


def vector(name: str, help_: str, at_rest: bool = False) -> Decorator:
    """Declare an option for three numbers. With `at_rest`, it is zero by default."""
    given: dict[str, Any] = {"default": (0.0, 0.0, 0.0)} if at_rest else {"required": True}
    return click.option(name, type=ANY, nargs=3, metavar="X Y Z", help=help_, **given)


def body_option(name: str, target: str, help_: str, default: str | None) -> Decorator:
    """Declare an option that names a body, which the command gets as `target`."""
    given: dict[str, Any] = {"default": default} if default else {"required": True}
    return click.option(
        name,
        target,
        type=BODY,
        metavar="NAME",
        callback=lambda ctx, param, value: astro.BODIES[value],
        help=help_ + (f" Default: {default}." if default else ""),
        **given,
    )


def one_of(**given: object) -> str:
    """Return the name of the one option that was given. Any other count is a usage error."""
    names = [name for name, value in given.items() if value is not None]
    if len(names) != 1:
        listed = ", ".join("--" + name.replace("_", "-") for name in given)
        raise click.UsageError(f"give exactly one of {listed}")
    return names[0]


plot_option = click.option(
    "--plot", type=Parsed("file", picture_path), help="Also draw it, as .png or .svg."
)
state_options = stack(vector("--r", "The position, km."), vector("--v", "The velocity, km/s."))


def central_body(spin: bool = False) -> Decorator:
    """Give a command a `body`. With `spin`, its bulge, day and year can be set too."""
    options = [
        click.option("--body", type=BODY, metavar="NAME", help="Default: earth. See: orbit bodies"),
        number("--mu", "KM3/S2", "Its GM. Without --body, this makes a body of your own."),
        number("--body-radius", "KM", "Its equatorial radius."),
    ]
    if spin:
        options += [
            number("--j2", "N", "Its oblateness.", NOT_NEGATIVE),
            number("--day", "S", "Its sidereal day."),
            number("--year", "S", "Its year."),
        ]

    def decorate(function: Callable[..., Any]) -> Any:
        @wraps(function)
        def run(body: str | None, mu: float | None, body_radius: float | None, **rest: Any) -> Any:
            day_s = rest.pop("day", None)
            changes = {
                "mu_km3_s2": mu,
                "radius_km": body_radius,
                "j2": rest.pop("j2", None),
                "rotation_rad_s": day_s and math.tau / day_s,
                "year_s": rest.pop("year", None),
            }
            base = (
                astro.Body("the body", mu, 0) if mu and not body else astro.BODIES[body or "earth"]
            )
            chosen = replace(base, **{k: v for k, v in changes.items() if v is not None})
            check_gravity_units(chosen)
            if spin:
                surface_km(chosen)
            return function(body=chosen, **rest)

        return stack(*options)(run)

    return decorate


def surface_km(body: astro.Body) -> float:
    """Return the body's radius. It is a usage error if it has none."""
    if not body.radius_km:
        raise click.UsageError("with --mu, this also needs --body-radius or --body")
    return body.radius_km


def turn_deg(angle_rad: Numbers) -> Floats:
    """Convert to degrees from 0 up to 360, which rounding error must not reach."""
    degrees = np.degrees(angle_rad) % 360
    return np.where(degrees > 360 - 1e-10, 0.0, degrees)


def _plain(value: Any, digits: int) -> Any:
    """Convert to JSON's types, rounded, with no negative zero."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, digits) for item in value]
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        raise FloatingPointError
    return float(f"{value:.{digits}g}") + 0.0


def calculation(name: str, commands: list[click.Command]) -> Decorator:
    """Make a command of a function that returns a row or rows, and add it to `commands`."""

    def decorate(function: Callable[..., Row | list[Row]]) -> click.Command:
        @wraps(function)
        def run(format_: str, **options: Any) -> None:
            try:
                with np.errstate(over="raise", invalid="raise", divide="raise"):
                    result = _plain(
                        function(**options), _TABLE_DIGITS if format_ == "table" else 17
                    )
            except ArithmeticError:
                raise TrackerError("these numbers are too large or too small to compute") from None
            if isinstance(result, list):
                print_rows(result, format_, list(result[0]))
            else:
                print_nested(result, format_)

        command: click.Command = format_option()(click.command(name)(run))
        commands.append(command)
        return command

    return decorate
