"""What part of each pass is on offer to one plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from tracker.planning.obstacles import Obstacles
from tracker.planning.problem import Problem
from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import DAY_MS, LONG_PASS_MS, Opportunity, Slot


def on_offer(
    problem: Problem,
    wholes: Sequence[Opportunity],
    rolling: bool,
    now_ms: int | None,
    extendable: Sequence[Slot],
) -> Iterator[tuple[int, Opportunity]]:
    """Cut each pass to the window, and yield what is left with the pass's index.

    A rolling window's edges are accidents of the hour: the far one cuts no short pass, and the
    near one gives no second chance to a pass that has lost. What is over by `now_ms` cannot be
    worked, and must not use up the day's contacts.
    """
    settled, cut = defaultdict(list), defaultdict(list)
    obstacles = Obstacles(problem, problem.fixed if rolling else ())
    for slot in (*problem.fixed, *problem.cancelled):
        settled[slot.pair].append(slot)
    for slot in extendable:
        cut[slot.pair].append(slot)
    for source, whole in enumerate(wholes):
        pair = whole.satellite, whole.station
        start_ms, end_ms = max(whole.start_ms, problem.start_ms), min(whole.end_ms, problem.end_ms)
        if whole.end_ms - whole.start_ms > LONG_PASS_MS:
            parts = list(_of_long(problem, _cut(whole, start_ms, end_ms), settled[pair]))
        elif not rolling:
            parts = [_cut(whole, start_ms, end_ms)]
            for slot in cut.get(pair, ()):
                parts += _rest_of(parts[0], slot, problem.satellites[whole.satellite], whole)
        elif whole.start_ms < start_ms and obstacles.facing(whole):
            continue
        else:
            parts = [_cut(whole, start_ms, whole.end_ms)]
        for part in parts:
            if part.end_ms > part.start_ms and (now_ms is None or part.end_ms > now_ms):
                yield source, part


def _cut(whole: Opportunity, start_ms: int, end_ms: int) -> Opportunity:
    if start_ms == whole.start_ms and end_ms == whole.end_ms:
        return whole
    return whole._replace(start_ms=start_ms, end_ms=end_ms)


def _of_long(problem: Problem, offer: Opportunity, own: Sequence[Slot]) -> Iterator[Opportunity]:
    """Yield what is left of a pass that may outlast plans, and already have its `own` contacts."""
    rules, start_ms = problem.satellites[offer.satellite], offer.start_ms
    if not rules.max_duration_s:
        pause_ms = problem.stations[offer.station].pause_ms
        for slot in own:
            if slot.start_ms < offer.end_ms and start_ms < slot.end_ms + pause_ms:
                start_ms = slot.end_ms + pause_ms
        yield _cut(offer, start_ms, offer.end_ms)
        return
    # One capped contact after another would still fill the day, so each share of it gets just one.
    shares = rules.shares_of_day
    for share in range(start_ms * shares // DAY_MS, offer.end_ms * shares // DAY_MS + 1):
        from_ms, to_ms = share * DAY_MS // shares, (share + 1) * DAY_MS // shares
        if not any(_starts_in(slot, from_ms, to_ms) for slot in own):
            yield _cut(offer, max(start_ms, from_ms), min(offer.end_ms, to_ms))


def _starts_in(slot: Slot, from_ms: int, to_ms: int) -> bool:
    return from_ms <= slot.start_ms < to_ms


def _rest_of(
    offer: Opportunity, contact: Slot, rules: SatelliteRules, whole: Opportunity
) -> Iterator[Opportunity]:
    """Yield the part that goes on from a contact before the window, or up to one after."""
    if contact.start_ms < offer.start_ms and whole.start_ms < contact.end_ms < offer.end_ms:
        yield offer._replace(start_ms=contact.end_ms, joins=contact)
    # A start before midnight would move the contact into the count of another day.
    keeps_day = not rules.counts_days or offer.start_ms // DAY_MS == contact.start_ms // DAY_MS
    follows = contact.end_ms > offer.end_ms and offer.start_ms < contact.start_ms < whole.end_ms
    if follows and keeps_day:
        yield offer._replace(end_ms=contact.start_ms, joins=contact)
