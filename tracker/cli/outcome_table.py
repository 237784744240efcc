"""What came of contacts, for `tracker contact list`."""

from collections.abc import Sequence
from typing import Any

from tracker.app import App
from tracker.cli.output import Row
from tracker.store.contacts import Contact
from tracker.store.outcomes import rows_with_outcomes


def outcome_rows(app: App, contacts: Sequence[Contact]) -> list[dict[str, Any]]:
    with app.db.read() as connection:
        return rows_with_outcomes(connection, contacts)


def describe_outcome(row: Row) -> str | None:
    if not row["outcome"]:
        return None
    error = "" if row["max_error_deg"] is None else f", at most {row['max_error_deg']:.1f}° off"
    return f"{row['outcome']}{error}" + (f": {row['reason']}" if row["reason"] else "")
