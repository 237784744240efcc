"""The options that set rules for the planner. Given "" or none, a rule is lifted."""

from typing import Any

import click

from tracker.cli.options.common import Integer, Number, stack


class _OrNone(click.ParamType[Any]):
    def __init__(self, inner: click.ParamType[Any], factor: int = 1) -> None:
        self.name, self._inner, self._factor = inner.name, inner, factor

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value).strip().lower() in ("", "none"):
            return ""
        return self._inner.convert(value, param, ctx) * self._factor


_COUNT = _OrNone(Integer(0, 10_000))

satellite_rule_options = stack(
    click.option(
        "--min-contacts-per-day", type=_COUNT, metavar="N", help="Plan at least N each UTC day."
    ),
    click.option("--max-contacts-per-day", type=_COUNT, metavar="N", help="And at most N."),
    click.option(
        "--max-gap-hours",
        "max_gap_s",
        type=_OrNone(Number(0.1, 8760), factor=3600),
        metavar="H",
        help="The longest wait between contacts.",
    ),
    click.option(
        "--min-peak",
        "min_peak_deg",
        type=_OrNone(Number(-90, 90)),
        metavar="DEG",
        help="Plan no lower pass.",
    ),
    click.option(
        "--sunlit-only/--no-sunlit-only", default=None, help="Plan no pass wholly in shadow."
    ),
    click.option(
        "--broadcasting/--no-broadcasting", default=None, help="Many stations may hear it at once."
    ),
    click.option(
        "--station",
        "station_names",
        metavar="NAME",
        multiple=True,
        callback=lambda ctx, param, names: names or None,
        help='Repeatable: the only stations that may serve it; "" for any.',
    ),
    click.option(
        "--data-rate",
        "data_rate_bit_s",
        type=_OrNone(Number(0, 1e12)),
        metavar="BIT/S",
        help="For the expected data volume.",
    ),
)

staffed_option = click.option(
    "--staffed",
    type=_OrNone(click.STRING),
    metavar="HOURS",
    help='Plan only within these, in its own time, like "Mon-Fri 8-17"; "" for always.',
)
