"""Works one station's contacts, one after another, and counts how each goes."""

import copy
import time
from collections.abc import Sequence
from dataclasses import dataclass

from tracker.clock import STEP_S, Clock, StepWatch
from tracker.control.station_controller import StationController
from tracker.daemon.agenda import Entry
from tracker.daemon.results import Results
from tracker.hardware.outcome import AWAY, CLOCK_SET, FORGIVEN_S, ContactOutcome
from tracker.store.contacts import Contact
from tracker.text import format_time

_SAVE_EVERY_S = 2.0
_OLD_NEWS_S = 3600.0
_LONGEST_GAP_S = 5.0
_HELD_UP = "the daemon stood still"


@dataclass
class _Account:
    """A contact that has begun. `earlier` is its outcome from before the clock went back."""

    outcome: ContactOutcome
    earlier: ContactOutcome | None = None
    saved_s: float = 0.0
    sound_s: float = 0.0  # When it last had no fault, on the monotonic clock.


class ContactRunner:
    """Tells a station's controller what to follow, and counts how each contact goes.

    It never uses the database: contacts come from an agenda, and results go to a queue.
    """

    def __init__(
        self, clock: Clock, controller: StationController, results: Results, lead_s: float
    ) -> None:
        """Take `lead_s`, the real seconds before its start at which a contact gets the station."""
        self.problems: list[str] = []
        self._clock, self._controller, self._results = clock, controller, results
        self._lead_s = lead_s * clock.speed
        self._steps = StepWatch(clock)
        self._accounts: dict[int | None, _Account] = {}
        self._awaited: set[int | None] = set()
        self._following: int | None = None
        self._ticked_s = time.monotonic()

    def tick(self, entries: Sequence[Entry]) -> None:
        """Count the time since the last tick, and give the controller its target."""
        now_s = self._clock.now().timestamp()
        before_s, self._ticked_s = self._ticked_s, time.monotonic()
        unseen = _HELD_UP if self._ticked_s - before_s > _LONGEST_GAP_S else None
        if step_s := self._steps.step_s():
            now_s, unseen = self._clock.now().timestamp(), CLOCK_SET if step_s > 0 else unseen
        listed = {entry.contact.id for entry in entries}
        self._accounts = {key: self._accounts[key] for key in listed & self._accounts.keys()}
        problems, awaited, ready = [], set(), []
        for entry in entries:
            contact = entry.contact
            ahead_s = contact.start.timestamp() - now_s
            if ahead_s > 0:
                awaited.add(contact.id)
                self._erase_if_blank(entry)
                faults = [entry.failure] if entry.failure and ahead_s <= self._lead_s else []
            else:
                faults = self._count(entry, now_s, unseen)
            if faults and contact.state != "cancelled":
                problems.append(_problem(contact, faults))
            if entry.target and ahead_s <= self._lead_s and now_s < contact.end.timestamp():
                ready.append(entry)
        self.problems, self._awaited = problems, awaited
        self._following = ready[0].contact.id if ready else None
        self._controller.follow(ready[0].target if ready else None)

    def stop(self, entries: Sequence[Entry]) -> None:
        """Queue the accounts of the contacts in progress, for a successor to resume."""
        for entry in entries:
            account = self._accounts.get(entry.contact.id)
            if account and not (account.outcome.outcome or account.earlier):
                self._results.put(entry.contact, account.outcome)

    def _erase_if_blank(self, entry: Entry) -> None:
        """Take back what a wrong clock has said of a contact that is still to come.

        An account that tells of real work stays, since it may be the present clock that is wrong.
        """
        account = self._accounts.get(entry.contact.id)
        outcome = (account.earlier or account.outcome) if account else entry.stored
        if outcome and outcome.is_blank:
            self._accounts.pop(entry.contact.id, None)
            self._results.put(entry.contact, None)

    def _count(self, entry: Entry, now_s: float, unseen: str | None) -> list[str]:
        """Bring a begun contact's account up to now, and return the faults that are spoiling it.

        `unseen` is the reason why nothing is known of the time since the last tick, if that is so.
        """
        contact, end_s = entry.contact, entry.contact.end.timestamp()
        until_s = min(now_s, end_s)
        account = self._accounts.get(contact.id) or self._take_up(entry, until_s)
        if now_s < min(end_s, account.outcome.counted_until_s - STEP_S * self._clock.speed):
            if account.outcome.outcome and account.outcome.worked_s:
                account.earlier = account.earlier or account.outcome
            account.outcome = account.outcome.rewound(now_s, contact.start.timestamp())
        if (outcome := account.outcome).outcome:
            return []

        if contact.id == self._following and not unseen:
            faults = self._controller.account(outcome, until_s)
        else:
            is_rivals = entry.target and self._following is not None
            cause = "another contact had the station" if is_rivals else "its track was not ready"
            faults = [unseen or entry.failure or cause]
            outcome.count(until_s, faults)
        if now_s >= end_s:
            self._close(contact, account, is_news=now_s - end_s < _OLD_NEWS_S)
            return []
        if not account.earlier and time.monotonic() - account.saved_s > _SAVE_EVERY_S:
            account.saved_s = time.monotonic()
            self._results.put(contact, outcome)
        if not faults:
            account.sound_s = time.monotonic()
        return faults if time.monotonic() - account.sound_s > FORGIVEN_S else []

    def _take_up(self, entry: Entry, until_s: float) -> _Account:
        """Start or resume a contact. Time that went by before it was known counts as lost."""
        outcome = copy.deepcopy(entry.stored) or ContactOutcome(entry.contact.start.timestamp())
        if entry.stored and not outcome.outcome and self._controller.rotator:
            self._controller.rotator.must_park = True
        if entry.contact.id not in self._awaited and not outcome.outcome:
            outcome.count(until_s, [AWAY])
        account = self._accounts[entry.contact.id] = _Account(outcome, sound_s=time.monotonic())
        return account

    def _close(self, contact: Contact, account: _Account, is_news: bool) -> None:
        outcome, earlier, account.earlier = account.outcome, account.earlier, None
        outcome.close()
        is_cut = outcome.lost_s.get(CLOCK_SET, 0) > FORGIVEN_S
        if earlier and is_cut and earlier.worked_s > outcome.worked_s:
            account.outcome = earlier  # The second attempt was the one on the wrong clock.
        else:
            self._results.put(contact, outcome, is_news)


def _problem(contact: Contact, faults: Sequence[str]) -> str:
    return f"{contact.label} from {format_time(contact.start)} is in trouble: {', '.join(faults)}"
