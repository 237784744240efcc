"""Each network's own command, such as `tracker satnogs`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import click

from tracker.cli.commands import network_summary
from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.contacts import label
from tracker.cli.render.output import note, print_records, print_table
from tracker.cli.render.passes import end_time
from tracker.networks import Network
from tracker.operations.contacts.networks.sending import OrderRow, book_network
from tracker.operations.network_sync import SyncRow, sync_network
from tracker.text import span, summarise

_FAILURES = {"refused", "unsure", "not sent"}


def network_command(network: Network) -> click.Group:
    """Return the commands that book a network's stations, and bring back the results."""
    title, own = network.title, {"network": network.name}
    group = click.Group(network.name, help=network_summary(title))

    @group.command()
    @options_of(book_network, "sat", without=["network"])
    @format_option()
    def book(format_: str, **given: Any) -> None:
        """Show which stored contacts would be booked, or with --commit book them.

        Plan first, with tracker plan --commit. No contact is booked twice, and the exit status is 1
        if any that was due is not surely booked.
        """
        rows = run(book_network, given | own)
        if format_ != "table":
            print_records(OrderRow, rows, format_)
        elif rows:
            _print_orders(rows)
        else:
            note("To make some contacts: tracker plan --commit")
        if any(row.result == "to book" for row in rows):
            note("Nothing is booked yet. Add --commit to book, which may not be undoable.")
        if given["commit"] and any(row.result in _FAILURES for row in rows):
            raise click.exceptions.Exit(1)

    @group.command()
    @format_option()
    def sync(format_: str) -> None:
        """Bring back the results and frames of the last week's bookings.

        It also reads what others have booked, and withdraws what has been cancelled.
        """
        rows = run(sync_network, own)
        if format_ != "table":
            print_records(SyncRow, rows, format_)
        elif rows:
            _print_results(rows)
        else:
            note(f"No booking on {title} is waiting for its result.")

    return group


def _print_orders(rows: Sequence[OrderRow]) -> None:
    print_table(
        ["Id", "Satellite", "Station", "Start", "End", "Length", "Transmitter", "Result"],
        (
            [
                *(row.contact_id, label(row), row.station),
                *(f"{row.start:%a %Y-%m-%d %H:%M:%S} UTC", end_time(row.start, row.end)),
                span((row.end - row.start).total_seconds()),
                row.transmitter,
                f"{row.result}, as {row.observation_id}" if row.observation_id else row.result,
            ]
            for row in rows
        ),
        right=("Length",),
    )
    ids: dict[str, list[str]] = {}
    for row in (row for row in rows if row.reason):
        ids.setdefault((row.reason or "").rstrip("."), []).append(str(row.contact_id))
    for reason, some in ids.items():
        note(f"{'Contacts' if len(some) > 1 else 'Contact'} {summarise(some)}: {reason}.")
    counts = Counter(row.result for row in rows)
    note(", ".join(f"{number:,} {result}" for result, number in counts.items()) + ".")


def _print_results(rows: Sequence[SyncRow]) -> None:
    print_table(
        ["Id", "Satellite", "Station", "Start", "Status", "Reception", "Frames", "New", "Link"],
        (
            [
                *(each.row.contact.id, each.row.contact.label, each.row.contact.station),
                f"{each.row.contact.start:%a %Y-%m-%d %H:%M:%S} UTC",
                each.row.booking.observation_status or each.row.booking.booking_reason,
                *(each.row.reception, each.frames, each.new_frames),
                each.row.booking.observation_url,
            ]
            for each in rows
        ),
    )
