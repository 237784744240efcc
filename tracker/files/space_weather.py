"""Reads CelesTrak's space weather file, as text (SW-All.txt) or CSV."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.files.document import Document, Rejected
from tracker.files.numbers import parse_number
from tracker.files.table import Table, find_table
from tracker.sky.earth.atmosphere import AVERAGE_AP, SpaceWeather
from tracker.sky.earth.time import parse_time

_Day = tuple[int, float, float, float, float]
"""A line's number, its day, F10.7, mean F10.7 and Ap."""

_FLARE_SFU = 400.0
_MONTHLY_FIELDS, _DAILY_FIELDS, _AP_FIELD = (12,), (32, 33), 22


def read_space_weather(document: Document) -> SpaceWeather:
    """Read CelesTrak's space weather file, observed and predicted days alike.

    Monthly predictions have no Ap, and are given an average one.
    """
    table = find_table(document, lambda columns: {"date", "ap_avg"} <= columns)
    try:
        days = np.array(list(_csv_days(table) if table else _text_days(document)))
    except TrackerError as error:
        raise TrackerError(f"{document.name}:{error}") from None
    if not len(days):
        raise TrackerError(f"{document.name} is not a CelesTrak space weather file")
    columns: Floats = days[np.unique(days[:, 1], return_index=True)[1]].T.copy()
    line, day_s, f107_sfu, mean_sfu, ap = columns
    sound = (f107_sfu >= 0) & (mean_sfu >= 50) & (mean_sfu <= _FLARE_SFU) & (ap >= 0) & (ap <= 400)
    if not sound.all():
        raise TrackerError(f"{document.name}:{line[~sound][0]:.0f}: impossible F10.7 or Ap")
    # A flare during the day's measurement says nothing of the air, and would break the model.
    f107_sfu = np.where((f107_sfu >= 50) & (f107_sfu <= _FLARE_SFU), f107_sfu, mean_sfu)
    return SpaceWeather(day_s, f107_sfu, mean_sfu, ap)


def _text_days(document: Document) -> Iterator[_Day]:
    inside = False
    for number, line in enumerate(document.lines, start=1):
        if not (words := line.split()) or words[0].startswith("#"):
            continue
        if words[0].upper() in ("BEGIN", "END"):
            inside = words[0].upper() == "BEGIN"
        elif inside:
            try:
                if len(words) not in _DAILY_FIELDS + _MONTHLY_FIELDS:
                    raise ValueError
                day = datetime(int(words[0]), int(words[1]), int(words[2]), tzinfo=UTC)
                ap = float(words[_AP_FIELD]) if len(words) in _DAILY_FIELDS else AVERAGE_AP
                yield number, day.timestamp(), float(words[-3]), float(words[-2]), ap
            except (ValueError, OverflowError):
                raise TrackerError(f"{number}: this line is damaged or cut short") from None


def _csv_days(table: Table) -> Iterator[_Day]:
    for row in table.rows():
        if isinstance(row, Rejected):
            raise TrackerError(f"{row.line}: {row.reason}")
        number, cells = row
        try:
            f107_sfu, mean_sfu, ap = (
                parse_number(cells.get(key) or default, key.upper(), table.decimal_mark)
                for key, default in (
                    ("f10_7_obs", None),
                    ("f10_7_obs_center81", None),
                    ("ap_avg", AVERAGE_AP),
                )
            )
            yield number, parse_time(cells.get("date", "")).timestamp(), f107_sfu, mean_sfu, ap
        except TrackerError as error:
            raise TrackerError(f"{number}: {error}") from None
