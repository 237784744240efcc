"""Options that are about how a command shows its result, and not about what it does."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])


def stack(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    """Join several decorators into one, which applies them as if written in this order."""

    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def format_option(*extra: str) -> Callable[[F], F]:
    """Return the option --format, with any `extra` formats beside table, json and csv."""
    choices = click.Choice(["table", "json", "csv", *extra], case_sensitive=False)
    return click.option(
        "--format", "format_", type=choices, default="table", help="How to print. Default: table."
    )


utc_option = click.option("--utc", is_flag=True, help="Show the table in UTC, not in station time.")


yes_option = click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
