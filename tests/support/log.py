"""A stored plan, and the means to say what came of its contacts."""

from datetime import timedelta

from tracker.hardware.outcome import ContactOutcome
from tracker.reception.records import ReceivedFrame, Recording
from tracker.store.contacts import contacts_where
from tracker.store.frames import FrameOrigin, insert_frames
from tracker.store.outcomes import save_outcome
from tracker.store.recordings import add_to_recording
from tracker.store.stations import station_ids
from tracker.text import format_time


class Log:
    """Two days of the team's contacts: `ones` are those of satellite 1, and `twos` of 2."""

    def __init__(self, app, cli, monkeypatch):
        self.app, self.cli, self._monkeypatch = app, cli, monkeypatch
        cli("sat set 1 --data-rate 9600")
        cli("plan --commit --hours 48 --partial --min-length 60")
        with app.db.read() as connection:
            self.all = contacts_where(connection)
        self.ones = [contact for contact in self.all if contact.norad_id == 1]
        self.twos = [contact for contact in self.all if contact.norad_id == 2]

    def go_to(self, time, later_s=0):
        self._monkeypatch.setenv("TRACKER_NOW", format_time(time + timedelta(seconds=later_s)))

    def go_to_the_end(self):
        self.go_to(self.all[-1].end, 3600)

    def add_hardware(self):
        """No test here starts anything that would connect to it."""
        self.app.home.mkdir(exist_ok=True)
        self.app.settings_path.write_text('[[rotators]]\nstation = "delft"\nport = 46500\n')

    def work(self, contact, worked_s=None, unchecked=(), is_killed=False):
        """Work the first seconds of a contact, or all of it. The rest is lost, or never counted."""
        start_s = contact.start.timestamp()
        account = ContactOutcome(start_s)
        worked_s = contact.duration_s if worked_s is None else worked_s
        account.count(start_s + worked_s, [None], unchecked=unchecked)
        if not is_killed:
            account.count(contact.end.timestamp(), ["the rotator stalled"])
            account.close()
        with self.app.db.write() as connection:
            save_outcome(connection, contact.id, account)

    def record(self, contact, **given):
        usual = {"recorder": "packets", "takes_frames": True, "ran_s": contact.duration_s}
        with self.app.db.write() as connection:
            add_to_recording(connection, contact.id, Recording(**usual | given))

    def hear(self, contact, frames=1, from_satellite=True, is_followed=False):
        """Store frames from 10 s into a contact. Those of `tracker follow` have no contact."""
        frame = ReceivedFrame(contact.start.timestamp() + 10, b"hi", from_satellite=from_satellite)
        with self.app.db.write() as connection:
            station_id = station_ids(connection)[contact.station]
            contact_id = None if is_followed else contact.id
            origin = FrameOrigin(contact.satellite_id, station_id, contact_id, "packets")
            insert_frames(connection, origin, [frame] * frames)

    def listed(self, more=""):
        rows = self.cli.json(f"contact list --start 2021-02-08 {more}")
        return {row["id"]: row for row in rows}

    def change(self, verb, contact, **options):
        """Book, cancel or release a contact's pass."""
        at = format_time(contact.start + timedelta(seconds=1))
        return self.cli(f"contact {verb} {contact.norad_id} --at {at}", **options)
