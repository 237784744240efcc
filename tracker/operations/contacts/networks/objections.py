"""Why a stored contact is not to be sent. Much can change between a plan and its booking."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from tracker.networks import Order
from tracker.operations.contacts.plan_inputs import PlanInputs
from tracker.planning.slots import to_ms
from tracker.store.contacts import Contact
from tracker.text import span

_SPARE = timedelta(seconds=20)  # The network's clock may differ, and a request takes time.
_OWN_CLOSURES = {"outage": "the station is out then", "unstaffed": "the station is unstaffed then"}


def objections(contact: Contact, order: Order, inputs: PlanInputs, now: datetime) -> Iterator[str]:
    """Yield each reason against a contact's order.

    A contact that the user has booked overrules the user's own closures, but no limit of the
    network or of the station's owner.
    """
    member, rules = inputs.networks.members[contact.station], inputs.stations[contact.station]
    network, title = member.network, member.network.title
    if order.start < now + network.lead + _SPARE:
        yield f"{title} must be booked {span(network.lead.total_seconds())} ahead"
    if order.end > now + network.reach - _SPARE:
        reach = span(network.reach.total_seconds())
        yield f"it is too far ahead, since {title} takes only the next {reach}"
    if member.is_offline:
        yield f"{title} lists the station as offline"
    if not inputs.links.worked(contact.satellite_id, contact.station):
        yield (
            f"the satellite has no transmitter that {title} knows, in the station's bands: "
            "see tracker transmitter import"
        )
    if rules.min_peak_deg is not None and contact.max_elevation_deg < rules.min_peak_deg:
        yield f"it peaks under the station's minimum of {rules.min_peak_deg:g}°: plan again"
    length_s = (order.end - order.start).total_seconds()
    if length_s < network.shortest_s:
        yield f"{title} takes nothing shorter than {span(network.shortest_s)}"
    if length_s > network.longest_s:
        yield f"it lasts over {span(network.longest_s)}: cap it with tracker sat set"
    own = [c for c in rules.closed if c.cause in _OWN_CLOSURES and contact.state == "planned"]
    for closure in (*member.taken(1000 * network.gap_s), *own):
        if closure.start_ms < to_ms(order.end) and to_ms(order.start) < closure.end_ms:
            cause = _OWN_CLOSURES.get(closure.cause, f"the time is taken by {closure.note}")
            yield f"{cause}: plan again"
