"""What came of contacts, for `tracker contact list`."""

from tracker.cli.output import Row
from tracker.operations.contacts.reports import outcome_rows as outcome_rows


def describe_outcome(row: Row) -> str | None:
    if not row["outcome"]:
        return None
    error = "" if row["max_error_deg"] is None else f", at most {row['max_error_deg']:.1f}° off"
    return f"{row['outcome']}{error}" + (f": {row['reason']}" if row["reason"] else "")
