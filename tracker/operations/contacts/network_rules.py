"""What networks allow at their stations, for the planner and for whatever sends a booking."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.app import App
from tracker.clock import real_now
from tracker.networks import Network, Observation
from tracker.operations.station_links import StationLinks
from tracker.planning.problem import Closure, StationRules
from tracker.planning.slots import Opportunity, Slot, to_ms
from tracker.store.bookings import STANDS, NetworkBooking, bookings_where, is_last_try, is_unwanted
from tracker.store.members import booked_by_others, memberships
from tracker.store.tables.networks import network_bookings
from tracker.text import span

REFUSAL_HOLDS = timedelta(hours=3)

_ROUNDING_S = 2  # A booking is cut to whole seconds at both ends.
_TIME_TO_BOOK = timedelta(minutes=1)
_FOR_EVER_MS = 2**52


@dataclass(frozen=True)
class Member:
    """A network's station, with all that stands in the way of booking it.

    `others` are the observations of other people, and `unwanted` those of ours that could not be
    withdrawn. `refused` are our bookings that the network has turned down lately.
    """

    network: Network
    id: str
    is_offline: bool
    others: Sequence[Observation]
    unwanted: Sequence[NetworkBooking]
    refused: Sequence[NetworkBooking]

    def taken(self, pause_ms: int) -> Iterator[Closure]:
        """Yield the times that are booked already, each with a pause on both sides."""
        title = self.network.title
        held = [(each.order, f"observation {each.id} on {title}") for each in self.others]
        held += [(each.order, f"a cancelled booking of ours on {title}") for each in self.unwanted]
        for order, note in held:
            yield Closure(to_ms(order.start) - pause_ms, to_ms(order.end) + pause_ms, "taken", note)

    def narrow(self, name: str, rules: StationRules) -> StationRules:
        """Add the network's limits and bookings to the rules of the station."""
        network = self.network
        rules = replace(
            rules,
            turnaround_s=max(rules.turnaround_s, network.gap_s),
            is_lent=True,
            shortest_s=network.shortest_s + _ROUNDING_S,
        )
        closed = [*rules.closed, *self.taken(rules.pause_ms)]
        if self.is_offline:
            note = f"{network.title} lists {name} as offline"
            closed.append(Closure(0, _FOR_EVER_MS, "offline", note))
        return replace(rules, closed=closed)

    def too_soon(self, now: datetime) -> Closure:
        """Return the time for which it is too late to book."""
        lead = self.network.lead
        note = f"{self.network.title} must be booked {span(lead.total_seconds())} ahead"
        return Closure(to_ms(now), to_ms(now + lead + _TIME_TO_BOOK), "too_soon", note)

    def refusal(self, slot: Slot | Opportunity) -> str | None:
        """Return why the network has lately refused this pass, if it has."""
        for booking in self.refused:
            start_ms, end_ms = to_ms(booking.order.start), to_ms(booking.order.end)
            is_then = start_ms < slot.end_ms and slot.start_ms < end_ms
            if is_then and booking.satellite_id == slot.satellite:
                return booking.reason
        return None


@dataclass(frozen=True)
class NetworkRules:
    """The stations of networks, by name. `now` is when they were read."""

    members: Mapping[str, Member]
    now: datetime = field(compare=False)

    @classmethod
    def read(cls, app: App, connection: Connection, since: datetime) -> "NetworkRules":
        """Read what is booked after a time. A network with no plugin is left out."""
        if not (stored := memberships(connection)):
            return cls({}, app.clock.now())
        others, is_later = booked_by_others(connection, since), network_bookings.c.end > since
        is_refused = network_bookings.c.state == "refused"
        lately = network_bookings.c.sent_at > real_now() - REFUSAL_HOLDS
        unwanted = _by_station(bookings_where(connection, is_later, STANDS, is_unwanted()))
        refused = _by_station(
            bookings_where(connection, is_later, is_refused, lately, is_last_try())
        )
        members = {}
        for name, own in stored.items():
            if network := app.registry.networks.get(own.network or ""):
                key = network.name, own.network_id or ""
                is_offline = own.network_status == "offline"
                in_the_way = others.get(name, []), unwanted[key], refused[key]
                members[name] = Member(network, key[1], is_offline, *in_the_way)
        return cls(members, app.clock.now())

    def with_lead(self, stations: Mapping[str, StationRules]) -> Mapping[str, StationRules]:
        """Close each of these stations that is a network's, for as long as it cannot be booked."""
        return {
            name: replace(rules, closed=[*rules.closed, member.too_soon(self.now)])
            if (member := self.members.get(name))
            else rules
            for name, rules in stations.items()
        }

    def vetoed(self, offer: Opportunity, links: StationLinks) -> Opportunity:
        """Veto a pass that its station's network has refused, or would refuse."""
        if not (member := self.members.get(offer.station)):
            return offer
        reason = member.refusal(offer)
        if offer.satellite in links.transmitters and not links.of(*offer[2:4]).transmitter:
            reason = f"it has no transmitter that {member.network.title} knows, in these bands"
        return offer._replace(veto=reason)


def _by_station(
    bookings: Sequence[NetworkBooking],
) -> Mapping[tuple[str, str], list[NetworkBooking]]:
    found = defaultdict(list)
    for booking in bookings:
        found[booking.network, booking.order.station_id].append(booking)
    return found
