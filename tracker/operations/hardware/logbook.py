"""Credits a stored contact with the work that `tracker follow` does on its pass."""

from tracker.app import App
from tracker.control.sky_track import SkyTrack
from tracker.control.station_controller import StationController
from tracker.errors import DatabaseError
from tracker.feedback import warn
from tracker.hardware.outcome import AWAY, ContactOutcome
from tracker.sky.earth.time import to_datetime
from tracker.store.contacts import list_contacts
from tracker.store.outcomes import outcomes_of, save_outcome


class Logbook:
    """The account of a pass's stored `contact`, which is None if the pass has none still to end.

    The account is left open, so that a daemon can take the contact over.
    """

    def __init__(self, app: App, station: str, target: SkyTrack) -> None:
        self._app, now = app, app.clock.now()
        window = max(now, to_datetime(target.start_s)), to_datetime(target.end_s)
        with app.db.read() as connection:
            stored = list_contacts(connection, *window, [station])
            self.contact = next((c for c in stored if c.satellite_id == target.satellite_id), None)
            self._key = (self.contact and self.contact.id) or 0
            self._account = outcomes_of(connection, [self._key]).get(self._key)
        if not (self.contact and app.clock.is_real) or (self._account and self._account.outcome):
            self._account = None
            return
        self._account = self._account or ContactOutcome(self.contact.start.timestamp())
        self._account.count(now.timestamp(), [AWAY])

    def count(self, controller: StationController, now_s: float, unseen: str | None) -> None:
        """Add how the devices have done since the last count, unless that time went `unseen`."""
        if not (self.contact and self._account):
            return
        until_s = min(now_s, self.contact.end.timestamp())
        if unseen:
            self._account.count(until_s, [unseen])
        controller.account(self._account, until_s)

    def save(self) -> None:
        """Store the account, if it tells of anything. A failure is only a warning."""
        if self._account and not self._account.is_blank:
            try:
                with self._app.db.write() as connection:
                    save_outcome(connection, self._key, self._account)
            except DatabaseError as error:
                warn(f"the contact's outcome is not stored: {error}")
