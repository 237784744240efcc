"""Dates that a spreadsheet has rewritten in its locale's style."""

import re
from calendar import month_abbr

_REWRITTEN = re.compile(
    r"(\d{1,4})[-/. ](\d\d?|[A-Za-z]{3})[-/. ](\d{1,4}),?[ T](\d\d?)(:\d\d:\d\d[.,]\d{3,})"
)
_MONTHS = {name.lower(): number for number, name in enumerate(month_abbr)}


def restore_iso(text: str) -> str:
    """Turn a date that a spreadsheet has rewritten back into ISO 8601.

    The text is returned as it is unless the day and month are beyond doubt, and the milliseconds
    have survived.
    """
    if not (match := _REWRITTEN.fullmatch(text)):
        return text
    first, middle, last, hour, rest = match.groups()
    year, day = (first, last) if len(first) == 4 else (last, first)
    month = int(middle) if middle.isdigit() else _MONTHS.get(middle.lower(), 0)
    if year == last and middle.isdigit() and text[len(first)] != ".":
        if month > 12:
            day, month = middle, int(first)
        elif int(day) <= 12 and int(day) != month:
            return text
    return f"{year}-{month:02}-{int(day):02}T{int(hour):02}{rest}" if len(year) == 4 else text
