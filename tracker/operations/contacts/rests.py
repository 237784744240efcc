"""The rest of a pass whose contact an earlier plan's window cut off."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from tracker.operations.contacts.plan_inputs import PlanInputs
from tracker.planning.slots import DAY_MS, Opportunity, Slot, to_ms
from tracker.store.contacts import Contact


class Rests:
    """Lets a plan lengthen the fixed contacts that lie at its window's ends.

    A rest is the part of a pass that its contact lacks, because an earlier window ended there.
    """

    def __init__(self, inputs: PlanInputs, fixed: Iterable[Contact], now: datetime) -> None:
        self._rules, self._now_ms = inputs.satellites, to_ms(now)
        self._cut: dict[tuple[int, str], dict[Slot, Contact]] = defaultdict(dict)
        self._longer: dict[Slot, Contact] = {}
        for contact in fixed:
            station = inputs.stations.get(contact.station)
            if contact.state != "planned" or not station or contact.satellite_id not in self._rules:
                continue
            pause = timedelta(milliseconds=station.pause_ms)
            leads = contact.start < inputs.start <= contact.end + pause
            follows = contact.start - pause <= inputs.end < contact.end and contact.start > now
            if leads or follows:
                self._cut[contact.slot.pair][contact.slot] = contact

    @property
    def joints(self) -> set[tuple[int, str, int]]:
        """The ends of those contacts, for `Problem.joints`."""
        return {(*pair, ms) for pair, own in self._cut.items() for s in own for ms in s.span_ms}

    @property
    def longer(self) -> list[Contact]:
        """The contacts that `join` has made longer."""
        return list(self._longer.values())

    def of(self, whole: Opportunity, inside: Opportunity) -> list[Opportunity]:
        """Return the rests of a whole pass, given its part that is inside the window."""
        rules, found = self._rules[whole.satellite], []
        for cut in self._cut.get((whole.satellite, whole.station), ()):
            if cut.start_ms < inside.start_ms and whole.start_ms < cut.end_ms < inside.end_ms:
                # After a contact that is over, the rest is a new one, and must do by itself.
                is_long = inside.end_ms - cut.end_ms >= 1000 * (rules.min_duration_s or 0)
                if cut.end_ms > self._now_ms or (is_long and rules.max_contacts_per_day is None):
                    found.append(inside._replace(start_ms=cut.end_ms, joins=cut))
            elif cut.end_ms > inside.end_ms and inside.start_ms < cut.start_ms < whole.end_ms:
                # A start before midnight would move the contact into the count of another day.
                is_same_day = inside.start_ms // DAY_MS == cut.start_ms // DAY_MS
                if is_same_day or not rules.counts_days:
                    found.append(inside._replace(end_ms=cut.start_ms, joins=cut))
        return found

    def join(self, cut: Slot, rest: Slot) -> bool:
        """Add a rest to its contact, unless that is over and so is history. Say if it was added."""
        if cut.end_ms <= self._now_ms:
            return False
        contact = self._longer.get(cut) or self._cut[cut.pair][cut]
        own = contact.slot
        span_ms = min(own.start_ms, rest.start_ms), max(own.end_ms, rest.end_ms)
        self._longer[cut] = contact.during(Slot(*span_ms, *own.pair, own.uplink and rest.uplink))
        return True
