"""Guards a notifier whose calls cannot be undone, so that it never sends an event twice."""

from dataclasses import replace

from tracker.app import App
from tracker.daemon.incidents import note_incident
from tracker.events import Event, describe_failure
from tracker.operations.monitoring.subscribers import Subscriber
from tracker.sources.feeds import is_safe_to_repeat
from tracker.store.deliveries import mark_sent


def guarded(app: App, subscriber: Subscriber) -> Subscriber:
    """Return a subscriber that records each call before it makes it."""
    unsent: set[int] = set()  # These are marked as sent only because the database was away.

    def mark(event: Event, sent: bool) -> bool:
        with app.db.write(quiet=True) as connection:
            return mark_sent(connection, subscriber.name, event.id, sent)

    def give_up(event: Event, cause: str) -> None:
        message = f"{subscriber.name} may have lost a {event.kind}, and does not send it again"
        note_incident(f"{message}: {cause}", is_problem=False)

    def send(event: Event) -> None:
        if not mark(event, True) and event.id not in unsent:
            give_up(event, "an earlier try was cut off")
            return
        unsent.discard(event.id)
        try:
            subscriber.send(event)
        except Exception as error:
            if not is_safe_to_repeat(error):
                give_up(event, describe_failure(error))
                return
            unsent.add(event.id)
            mark(event, False)
            unsent.discard(event.id)
            raise

    return replace(subscriber, send=send)
